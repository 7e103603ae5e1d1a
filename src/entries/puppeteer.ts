export { Puppeteer, Puppeteer as default, type PuppeteerConfig } from '../helpers/browser/puppeteer.js'
