export { Puppeteer, Puppeteer as default, type PuppeteerConfig } from '../helpers/puppeteer.js'
