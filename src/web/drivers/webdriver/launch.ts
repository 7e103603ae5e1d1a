import { succeedsWithin } from '../../../kernel/public.js'
import type { Driver, DriverBrowser } from '../../driver.js'
import { BidiBrowser } from './bidi/browser.js'
import { BidiConnection } from './bidi/connection.js'
import { hideMapperWindow } from './bidi/mapper.js'
import { ClassicBrowser } from './classic/browser.js'
import { capabilitiesOf, clientOptionsOf, endpointOf, hasOwnProfile, type WebDriverOptions } from './options.js'
import { Remote } from './remote.js'

async function launch(options: WebDriverOptions): Promise<DriverBrowser<WebDriverOptions>> {
  const remote = await Remote.open(options)
  const connection = await BidiConnection.over(remote.client)
  if (!connection) return new ClassicBrowser(remote)
  const { browserName } = remote.client.capabilities as { browserName?: string }
  if (browserName === 'chrome-headless-shell') await succeedsWithin(hideMapperWindow(connection), 3000)
  return new BidiBrowser(remote, connection, hasOwnProfile(capabilitiesOf(options)))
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
