import { Playwright } from '../../dist/helpers/playwright.js'
import { conform } from './conform'

conform('playwright', config => new Playwright(config))
