import { WebDriver } from '../../dist/helpers/webdriver.js'
import { conform } from './conform'

conform('webdriver', config => new WebDriver(config))
