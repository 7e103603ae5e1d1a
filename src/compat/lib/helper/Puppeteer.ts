import { Puppeteer } from '../../../helpers/puppeteer.js'
import { asModule } from '../../deep-import.js'

asModule(Puppeteer)

export { Puppeteer as default, Puppeteer as 'module.exports' }
