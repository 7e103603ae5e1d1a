import { RunthroughError, toError } from '../../kernel/public.js'
import { withIdleSockets } from './process.js'

/** Connects to a running browser. A failure shows only its host, since the rest of an address often holds a token. */
export async function connectTo<T>(address: string, hint: string, connect: () => Promise<T>): Promise<T> {
  try {
    return await withIdleSockets(connect)
  } catch (error) {
    const host = (URL.canParse(address) && new URL(address).host) || 'the given address'
    const [line = ''] = toError(error).message.split('\n')
    const reason = line.replaceAll(address, host).replace(/\b\w+:\/\/\S+/g, host)
    throw new RunthroughError(`Could not connect to the browser at ${host}: ${reason}`, {
      code: 'BROWSER_CONNECT',
      hint,
    })
  }
}
