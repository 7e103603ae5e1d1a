import { scopedKernel, succeedsWithin } from '../../../kernel/public.js'
import type { Driver, DriverBrowser } from '../../driver.js'
import { BidiBrowser } from './bidi/browser.js'
import { BidiConnection } from './bidi/connection.js'
import { hideMapperWindow } from './bidi/mapper.js'
import { ClassicBrowser } from './classic/browser.js'
import { addressOf, endpointOf } from './endpoint.js'
import { capabilitiesOf, clientOptionsOf, hasOwnProfile, type WebDriverOptions } from './options.js'
import { Remote } from './remote.js'

/** Each kernel's BiDi sessions, which last from test to test. */
const kept = new WeakMap<object, BidiBrowser[]>()

/** A test with other capabilities needs a session of its own, and an idle one may hold the endpoint's only place. */
async function endIdleSessions(options: WebDriverOptions, browsers: BidiBrowser[]): Promise<void> {
  const endpoint = endpointOf(options)
  if (!endpoint) return
  const idle = browsers.filter(({ remote, contexts }) => remote.address === addressOf(endpoint) && contexts.size === 0)
  await Promise.all(idle.map(browser => browser.close()))
}

async function launch(options: WebDriverOptions): Promise<DriverBrowser<WebDriverOptions>> {
  const owner = scopedKernel() ?? options
  await endIdleSessions(options, kept.get(owner) ?? [])
  const remote = await Remote.open(options)
  const connection = await BidiConnection.over(remote.client)
  if (!connection) return new ClassicBrowser(remote)
  const { browserName } = remote.client.capabilities as { browserName?: string }
  if (browserName === 'chrome-headless-shell') await succeedsWithin(hideMapperWindow(connection), 3000)
  const browser = new BidiBrowser(remote, connection, hasOwnProfile(capabilitiesOf(options)))
  kept.set(owner, [...(kept.get(owner) ?? []).filter(each => each.connected), browser])
  return browser
}

export const webDriverDriver: Driver<WebDriverOptions> = {
  name: 'WebDriver',
  launchKey: options => [
    endpointOf(options),
    clientOptionsOf(options),
    capabilitiesOf(options),
    options.remoteFileUpload,
  ],
  launch,
}
