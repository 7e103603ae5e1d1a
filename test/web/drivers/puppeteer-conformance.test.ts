import { Puppeteer } from '../../../dist/helpers/browser/puppeteer.js'
import { conformance } from '../conformance/suite'

conformance({ name: 'Puppeteer with Chromium', create: config => new Puppeteer(config) })
