export { WebDriver, WebDriver as default, type WebDriverConfig } from '../helpers/webdriver.js'
