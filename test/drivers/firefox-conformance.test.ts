import { Puppeteer } from '../../dist/helpers/puppeteer.js'
import { conform } from './conform'

conform('firefox', config => new Puppeteer({ ...config, browser: 'firefox' }))
