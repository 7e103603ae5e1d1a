import { buffer } from 'node:stream/consumers'

/** A request handler that answers with what it received. */
export async function echo(request, response) {
  const body = (await buffer(request)).toString()
  response.setHeader('content-type', 'application/json')
  response.end(JSON.stringify({ method: request.method, url: request.url, headers: request.headers, body }))
}
