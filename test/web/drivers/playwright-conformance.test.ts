import { Playwright } from '../../../dist/helpers/browser/playwright.js'
import { conform } from './conform'

conform('playwright', config => new Playwright(config), { engineCases: false })
