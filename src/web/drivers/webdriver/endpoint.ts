import { invalidOption } from '../../options.js'
import type { WebDriverOptions } from './options.js'

export interface Endpoint {
  protocol: string
  hostname: string
  port: number
  path: string
  user?: string
  key?: string
}

const SAUCE_REGIONS: Record<string, string> = { us: 'us-west-1', eu: 'eu-central-1' }
const LAMBDATEST = 'hub.lambdatest.com'

/** The host of the cloud grid that a key belongs to. As in WebdriverIO, the key's length tells which. */
function cloudHostOf({ user, key, region = 'us' }: WebDriverOptions): string | undefined {
  if (!/^[a-z\d-]+$/.test(region)) throw invalidOption('region', region, 'a region of Sauce Labs, such as "eu"')
  const byKeyLength: Record<number, string> = {
    20: 'hub-cloud.browserstack.com',
    32: 'hub.testingbot.com',
    36: `ondemand.${SAUCE_REGIONS[region] ?? region}.saucelabs.com`,
    50: LAMBDATEST,
  }
  return user ? byKeyLength[String(key ?? '').length] : undefined
}

/** Undefined when the options name none. */
export function endpointOf(options: WebDriverOptions): Endpoint | undefined {
  const { host, port, path, user, key } = options
  const hostname = host || options.hostname
  const cloud = cloudHostOf(options)
  if (!(hostname || port || options.protocol || cloud)) {
    if (user) throw invalidOption('host', host, 'set along with "user", unless "key" is that of a known cloud grid')
    if (path) throw invalidOption('host', host, 'set along with "path"')
    return undefined
  }
  // WebdriverIO speaks plain http to LambdaTest, so a config for it may name a port that has no TLS.
  const cloudIsSecure = cloud && (!port || (cloud !== LAMBDATEST && Number(port) !== 80))
  const protocol = options.protocol || (cloudIsSecure || Number(port) === 443 ? 'https' : 'http')
  if (!['http', 'https'].includes(protocol)) throw invalidOption('protocol', protocol, '"http" or "https"')
  const number = Number(port || (protocol === 'https' ? 443 : cloud && !hostname ? 80 : 4444))
  if (!(Number.isInteger(number) && number > 0 && number < 65_536)) throw invalidOption('port', port, 'a port number')
  return {
    protocol,
    hostname: hostname || cloud || 'localhost',
    port: number,
    path: path ?? (host || cloud ? '/wd/hub' : '/'),
    ...(user && { user, key: String(key ?? '') }),
  }
}

/** It holds no credentials. */
export const addressOf = ({ protocol, hostname, port, path }: Endpoint): string =>
  `${protocol}://${hostname}:${port}${path}`
