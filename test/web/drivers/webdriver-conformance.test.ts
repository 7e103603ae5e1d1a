import { WebDriver } from '../../../dist/helpers/browser/webdriver.js'
import { conform } from './conform'

conform('webdriver', config => new WebDriver(config), { engineCases: false })
