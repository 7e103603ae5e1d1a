import { WebDriver } from '../../dist/helpers/webdriver.js'
import { conform } from './conform'

// Each case costs a browser here, so this leaves out the topics that are mostly the in-page engine's.
conform('classic', config => new WebDriver({ ...config, bidiProtocol: false }), ['input', 'scopes', 'browser'])
