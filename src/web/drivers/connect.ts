import { RunthroughError, toError } from '../../kernel/public.js'
import { withUnrefSockets } from './process.js'

/** Connects to a running browser. A failure shows only its host, since the rest of the URL often holds a token. */
export async function connectTo<T>(url: string, hint: string, connect: () => Promise<T>): Promise<T> {
  try {
    return await withUnrefSockets(connect)
  } catch (error) {
    const host = (URL.canParse(url) && new URL(url).host) || 'the given address'
    const [line = ''] = toError(error).message.split('\n')
    const reason = line.replaceAll(url, host).replace(/\b\w+:\/\/\S+/g, host)
    throw new RunthroughError(`Could not connect to the browser at ${host}: ${reason}`, {
      code: 'BROWSER_CONNECT',
      hint,
    })
  }
}
