import { asModule } from '../../../compat/deep-import.js'
import { Puppeteer } from '../../../helpers/browser/puppeteer.js'

asModule(Puppeteer)

export { Puppeteer as default, Puppeteer as 'module.exports' }
