// The UI runs code, and the app under test is a page on the same machine. So every request has to prove where it is from.
import { createHash, timingSafeEqual } from 'node:crypto'
import type { IncomingMessage } from 'node:http'

/** Ends a request with a status and a sentence. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message)
  }
}

/** For every response. No other page may frame it, embed it, keep a handle on its window or learn its URL. */
export const COMMON_HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': "sandbox; default-src 'none'; frame-ancestors 'none'",
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
}

/** For the UI's page. Frames that show a recorded page inherit it, so nothing in them reaches the network either. */
export function pagePolicy(script: string): string {
  return [
    "default-src 'none'",
    `script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'`,
    "style-src 'unsafe-inline' blob: data:",
    ...['img', 'font', 'media', 'connect'].map(kind => `${kind}-src 'self' blob: data:`),
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ')
}

/** Refuses a request that is addressed to another name, as after DNS rebinding, or that another page has made. */
export function checkSender({ headers, method }: IncomingMessage, port: number): void {
  const host = headers.host?.toLowerCase()
  if (!['127.0.0.1', 'localhost'].some(name => host === new URL(`http://${name}:${port}`).host))
    throw new HttpError(403, `The UI answers only at 127.0.0.1:${port} and localhost:${port}.`)
  // A page on another port of this host is "same-site", and its images and frames have no Origin.
  const isOwn = ['same-origin', 'none'].includes(String(headers['sec-fetch-site'] ?? 'none'))
  // A terminal that is itself a web page opens the printed link this way. The token is still needed.
  const isLink = method === 'GET' && headers['sec-fetch-dest'] === 'document'
  if ((headers.origin ?? `http://${host}`) !== `http://${host}` || !(isOwn || isLink))
    throw new HttpError(403, 'The UI takes no requests from other pages.')
}

/** The token is never in a cookie, since a browser sends a cookie to every port of its host. */
export function checkToken({ headers }: IncomingMessage, url: URL, token: string): void {
  const given = /^Bearer (.+)$/.exec(headers.authorization ?? '')?.[1] ?? url.searchParams.get('token') ?? ''
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest()
  if (!timingSafeEqual(digest(given), digest(token)))
    throw new HttpError(401, 'The token is missing or wrong. Open the whole URL that `runthrough ui` printed.')
}
