export { WebDriver, WebDriver as default, type WebDriverConfig } from '../helpers/browser/webdriver.js'
