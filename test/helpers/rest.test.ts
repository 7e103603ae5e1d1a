import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { createReadStream, readFileSync, writeFileSync } from 'node:fs'
import { Agent, globalAgent } from 'node:http'
import { createServer } from 'node:https'
import { connect, createServer as createSocketServer } from 'node:net'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import fc from 'fast-check'
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { GraphQL } from '../../dist/helpers/GraphQL.js'
import { curlCommand } from '../../dist/helpers/http/describe.js'
import { skipsProxy } from '../../dist/helpers/http/proxy.js'
import { REST } from '../../dist/helpers/REST.js'
import { tempFolder } from '../support/project.js'
import { serve } from '../support/server.js'
import { echo } from './echo.js'

const other = await serve(echo)
const api = await serve((request, response) => {
  const { pathname, searchParams } = new URL(request.url, 'http://localhost')
  if (pathname === '/redirect') {
    return response.writeHead(Number(searchParams.get('code')), { location: searchParams.get('to') }).end()
  }
  if (pathname === '/loop') return response.writeHead(302, { location: '/loop' }).end()
  if (pathname === '/silent') return
  if (pathname === '/unfinished') return response.write('{')
  if (pathname === '/cut') return response.writeHead(500).write('{', () => request.socket.destroy())
  if (pathname === '/reset') return request.socket.destroy()
  if (pathname === '/gzip') return response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('{"a":1}'))
  if (pathname === '/say') {
    response.writeHead(Number(searchParams.get('code') ?? 200), { 'set-cookie': ['a=1', 'b=2'], 'X-Trace': 't1' })
    return response.end(searchParams.get('body') ?? '')
  }
  return echo(request, response)
})
afterAll(() => Promise.all([api.close(), other.close()]))

describe('a request', () => {
  const rest = (config = {}, fields = {}) =>
    new REST({ endpoint: api.url, onRequest: request => Object.assign(request, fields), ...config })

  test('sends each method, with an object as JSON', async () => {
    const I = rest()
    const seen = async pending => {
      const { method, body, headers } = (await pending).data
      return [method, body, headers['content-type']]
    }
    const json = 'application/json'
    expect(await seen(I.sendGetRequest('/'))).toEqual(['GET', '', undefined])
    expect(await seen(I.sendDeleteRequest('/'))).toEqual(['DELETE', '', undefined])
    expect(await seen(I.sendPostRequest('/'))).toEqual(['POST', '{}', json])
    expect(await seen(I.sendPostRequest('/', null))).toEqual(['POST', '', undefined])
    expect(await seen(I.sendPutRequest('/', { name: 'Zoë' }))).toEqual(['PUT', '{"name":"Zoë"}', json])
    expect(await seen(I.sendPatchRequest('/', [1]))).toEqual(['PATCH', '[1]', json])
    expect(await seen(I.sendDeleteRequestWithPayload('/', { id: 0 }))).toEqual(['DELETE', '{"id":0}', json])
    expect(await I.sendHeadRequest('/gzip')).toMatchObject({ status: 200, data: '' })
  })

  test('returns any status in the shape of an axios response', async () => {
    const response = await rest().sendGetRequest('/say?code=404&body={"error":"gone"}')
    expect(response).toMatchObject({ status: 404, statusText: 'Not Found', data: { error: 'gone' } })
    expect(response.headers).toMatchObject({ 'x-trace': 't1', 'set-cookie': ['a=1', 'b=2'] })
    expect([response.headers.get('X-Trace'), response.headers.has('etag')]).toEqual(['t1', false])
    expect(response.config.method).toBe('get')
    expect(JSON.parse(JSON.stringify(response)).request).toMatchObject({ method: 'GET', host: '127.0.0.1' })
    expect(response.request.getHeader('host')).toBe(new URL(api.url).host)
    for (const code of [401, 407, 421]) {
      let count = 0
      const counter = () => count++
      api.server.on('request', counter)
      expect([(await rest().sendPostRequest(`/say?code=${code}`)).status, count]).toEqual([code, 1])
      api.server.off('request', counter)
    }
  })

  test('reads a body as JSON, text, bytes or a stream', async () => {
    const data = async (path, responseType) => (await rest({}, { responseType }).sendGetRequest(path)).data
    expect(await data('/say?body=plain')).toBe('plain')
    expect(await data('/say?code=204')).toBe('')
    expect(await data('/say?body=%EF%BB%BF[1]')).toEqual([1])
    expect(await data('/gzip')).toEqual({ a: 1 })
    expect((await rest().sendGetRequest('/gzip')).headers['content-encoding']).toBe('gzip')
    expect(await data('/say?body=[1]', 'text')).toBe('[1]')
    expect(await data('/say?body=ab', 'arraybuffer')).toEqual(Buffer.from('ab'))
    expect(await text(await data('/say?body=ab', 'stream'))).toBe('ab')
  })

  test('follows redirects, and keeps credentials from other origins', async () => {
    const I = rest({ defaultHeaders: { Authorization: 'key', Cookie: 'a=1', 'X-App': 'shop' } })
    const moved = await I.sendPostRequest('/redirect?code=302&to=/next', { a: 1 })
    expect(moved.data).toMatchObject({ method: 'GET', body: '', headers: { authorization: 'key' } })
    expect(moved.request.res.responseUrl).toBe(`${api.url}/next`)

    const { data } = await I.sendPostRequest(`/redirect?code=307&to=${other.url}`, { a: 1 })
    expect(data).toMatchObject({ method: 'POST', body: '{"a":1}', headers: { 'x-app': 'shop' } })
    expect([data.headers.authorization, data.headers.cookie]).toEqual([undefined, undefined])

    const held = await rest({}, { maxRedirects: 0 }).sendGetRequest('/redirect?code=301&to=/next')
    expect([held.status, held.headers.location]).toEqual([301, '/next'])
    await expect(I.sendGetRequest('/loop')).rejects.toMatchObject({ code: 'TOO_MANY_REDIRECTS' })
  })

  test('names the request and the reason when there is no response', async () => {
    for (const path of ['/silent', '/unfinished']) {
      await expect(rest({ timeout: '50' }).sendGetRequest(path)).rejects.toMatchObject({
        code: 'ECONNABORTED',
        message: `GET ${api.url}${path} failed: timeout of 50ms exceeded`,
      })
    }
    await expect(rest().sendGetRequest('/reset')).rejects.toThrow(/GET .*\/reset failed: socket hang/)
    await expect(rest().sendGetRequest('/cut')).rejects.toThrow(/GET .*\/cut failed: .*aborted/)
  })
})

const rest = config => new REST({ endpoint: api.url, ...config })

test('encodes a payload by its kind and its content type', async () => {
  const post = async (payload, type) => (await rest().sendPostRequest('/', payload, { 'content-TYPE': type })).data
  const form = 'application/x-www-form-urlencoded'
  expect(await post('a=1')).toMatchObject({ body: 'a=1', headers: { 'content-type': form } })
  expect(await post('<a/>', 'text/xml')).toMatchObject({ body: '<a/>', headers: { 'content-type': 'text/xml' } })
  expect((await post('{"a":1}', 'application/json')).body).toBe('{"a":1}')
  expect((await post('word', 'application/json')).body).toBe('"word"')
  expect((await post(new URLSearchParams({ a: 'b c' }))).body).toBe('a=b+c')
  expect((await post(Buffer.from('raw'))).body).toBe('raw')
  expect(await post(Readable.from(['a', 'b']))).toMatchObject({ body: 'ab', headers: { 'content-length': '2' } })
  expect((await post(new TextEncoder().encode('abcd').subarray(1, 3))).body).toBe('bc')
  expect(await post(0)).toMatchObject({ body: '0', headers: { 'content-type': 'application/json' } })
  expect((await post(new Blob(['a'], { type: 'text/csv' }))).headers['content-type']).toBe('text/csv')
  expect((await post(new Blob(['a']), 'text/xml')).headers['content-type']).toBe('text/xml')
  const nested = await post({ user: { name: 'a&b', ids: [4] }, ids: [1, 2], rows: [{ id: 3 }], none: null }, form)
  expect([...new URLSearchParams(nested.body)].join(' ')).toBe(
    'user[name],a&b user[ids][0],4 ids[],1 ids[],2 rows[0][id],3',
  )

  const upload = new FormData()
  upload.append('file', new File(['bolts,12'], 'stock.csv'))
  const path = join(tempFolder(), 'stock.csv')
  writeFileSync(path, 'bolts,12')
  for (const payload of [
    upload,
    { file: upload.get('file') },
    { file: createReadStream(path) },
    { file: createReadStream(path), note: new Blob(['a']) },
  ]) {
    const { body, headers } = await post(payload, 'multipart/form-data')
    const file = (await new Response(body, { headers }).formData()).get('file')
    expect([file.name, await file.text()]).toEqual(['stock.csv', 'bolts,12'])
  }
  expect((await post({ file: createReadStream(path) }, 'multipart/form-data')).body).toContain('Content-Type: text/csv')
  expect((await post(upload, 'application/json')).body).toContain('bolts,12')
})

test('adds no header of a browser, and goes through the global agent', async () => {
  const { headers } = (await rest().sendGetRequest('/', { 'X-Flag': false })).data
  expect(Object.keys(headers).sort()).toEqual(['accept-encoding', 'connection', 'host', 'user-agent', 'x-flag'])
  const addRequest = vi.spyOn(globalAgent, 'addRequest')
  onTestFinished(() => addRequest.mockRestore())
  await rest().sendGetRequest('/')
  expect(addRequest).toHaveBeenCalledOnce()
})

test("the helper's axios instance sends its requests, and can be called", async () => {
  const I = rest({ defaultHeaders: { 'X-App': 'shop' } })
  I.axios.defaults.headers.common['X-Common'] = 'yes'
  I.axios.interceptors.request.use(config => Object.assign(config, { params: { signed: 1 } }))
  const expected = { url: '/?signed=1', headers: { 'x-app': 'shop', 'x-common': 'yes' } }
  expect((await I.sendGetRequest('/')).data).toMatchObject(expected)
  expect((await I.axios.get(api.url)).data).toMatchObject(expected)
  expect(rest().axios.defaults.headers.common).not.toHaveProperty('X-Common')

  I.axios.interceptors.response.use(null, error =>
    error.response.status === 401 ? I.axios.get(api.url) : Promise.reject(error),
  )
  expect((await I.sendGetRequest('/say?code=401')).status).toBe(200)
  expect((await I.sendGetRequest('/say?code=403')).status).toBe(403)

  I.options.onRequest = request => delete request.headers['X-App']
  expect((await I.sendGetRequest('/')).data.headers).not.toHaveProperty('x-app')
  I._setConfig({ endpoint: api.url })
  expect((await I.axios.get(api.url)).data.headers).not.toHaveProperty('x-app')
})

test('headers replace each other whatever their case, and end with their test', async () => {
  for (const [Helper, send] of [
    [REST, (I, headers) => I.sendGetRequest('/', headers)],
    [GraphQL, (I, headers) => I.sendQuery('{ a }', {}, {}, headers)],
  ]) {
    const I = new Helper({ endpoint: api.url, defaultHeaders: { 'X-App': 'shop' } })
    const sent = async headers => (await send(I, headers)).data.headers
    I._before()
    I.haveRequestHeaders({ 'X-Role': 'one', 'x-app': 'till' })
    I.haveRequestHeaders({ 'x-role': 'two' })
    I.amBearerAuthenticated('t0ken')
    expect(await sent()).toMatchObject({ 'x-app': 'till', 'x-role': 'two', authorization: 'Bearer t0ken' })
    expect(await sent({ AUTHORIZATION: null })).not.toHaveProperty('authorization')
    I._after()
    expect(await sent()).toHaveProperty('authorization')
    I._beforeStep()
    const later = await sent()
    expect([later['x-app'], later['x-role'], later.authorization]).toEqual(['shop', undefined, undefined])
  }
})

test('a request timeout set in a test ends with it', async () => {
  const I = rest()
  const timeout = async () => (await I.sendGetRequest('/')).config.timeout
  I.setRequestTimeout(60_000)
  I._before()
  I.setRequestTimeout(0)
  expect(await timeout()).toBe(0)
  I._after()
  I._before()
  expect(await timeout()).toBe(60_000)
  expect(() => I.setRequestTimeout('soon')).toThrow('not a number of milliseconds')
})

test('onRequest changes a copy of the request, and onResponse the response', async () => {
  const payload = { user: { name: 'a' } }
  const I = rest({
    onRequest: async request => {
      await null
      request.data.user.name = 'b'
      request.headers.auth = '123'
      request.params = { page: 2 }
    },
    onResponse: async response => {
      await null
      response.data.seen = true
    },
  })
  const { data } = await I.sendPostRequest('/?q=1', payload)
  expect(data).toMatchObject({
    url: '/?q=1&page=2',
    body: '{"user":{"name":"b"}}',
    headers: { auth: '123' },
    seen: true,
  })
  expect(payload.user.name).toBe('a')
})

test('sends a Host header, a body on GET, and a login from any place', async () => {
  const basic = `Basic ${btoa('ann:p@ss')}`
  const I = rest()
  const sent = async request => (await I._executeRequest(request)).data
  expect((await sent({ headers: { Host: 'shop.test' } })).headers.host).toBe('shop.test')
  expect(await sent({ url: 'search', data: { q: 1 } })).toMatchObject({
    method: 'GET',
    url: '/search',
    body: '{"q":1}',
  })
  expect((await sent({ url: api.url.replace('//', '//ann:p%40ss@') })).headers.authorization).toBe(basic)
  const { headers } = await sent({ headers: { auth: { username: 'ann', password: 'p@ss' } } })
  expect([headers.authorization, headers.auth]).toEqual([basic, undefined])
})

test('joins the endpoint and the path', () => {
  const url = (endpoint, path) => new REST({ endpoint })._url(path)
  expect(url('http://localhost/api', '/users')).toBe('http://localhost/api/users')
  expect(url('http://localhost/api/', '/users')).toBe('http://localhost/api/users')
  expect(url('http://localhost/api', '?q=1')).toBe('http://localhost/api?q=1')
  expect(url('http://localhost:3000', 'users')).toBe('http://localhost:3000/users')
  expect(url('http://localhost/api', new URL('http://localhost:2/x'))).toBe('http://localhost:2/x')
})

test('bad input is refused with its cause', async () => {
  await expect(new REST({ endpoint: undefined }).sendGetRequest('/users')).rejects.toMatchObject({
    code: 'REQUEST_INVALID',
    hint: expect.stringContaining('endpoint'),
  })
  await expect(rest().sendGetRequest('/', { 'X-Note': 'a\r\nb: c' })).rejects.toThrow('"X-Note" cannot be sent')
  await expect(rest({ maxUploadFileSize: 0.001 }).sendPostRequest('/', Buffer.alloc(2000))).rejects.toMatchObject({
    code: 'BODY_TOO_LARGE',
  })
  await expect(rest()._executeRequest({ maxContentLength: 5 })).rejects.toThrow('larger than the limit of 5 bytes')
  await expect(new GraphQL({ endpoint: api.url }).sendQuery({})).rejects.toThrow('must be a string')
})

test('httpAgent trusts a private authority and presents a client certificate, also through a proxy', async () => {
  const folder = tempFolder()
  const subject = '-subj /CN=shop -addext subjectAltName=IP:127.0.0.1'
  const command = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert ${subject}`
  execFileSync('openssl', command.split(' '), { cwd: folder, stdio: 'pipe' })
  const [key, cert] = ['key', 'cert'].map(name => readFileSync(join(folder, name)))
  const server = createServer({ key, cert, ca: cert, requestCert: true }, (request, response) =>
    response.end(request.socket.getPeerCertificate().subject.CN),
  )
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { port } = server.address()
  const proxy = await serve((request, response) => response.end(`proxied ${request.url}`))
  onTestFinished(() => Promise.all([server.close(), proxy.close()]))
  const tunnels = []
  proxy.server.on('connect', (request, socket) => {
    tunnels.push(request.url)
    socket.write('HTTP/1.1 200 OK\r\n\r\n')
    const onward = connect(port, '127.0.0.1')
      .on('error', () => socket.destroy())
      .on('close', () => socket.resume())
    socket
      .on('error', () => onward.destroy())
      .pipe(onward)
      .pipe(socket)
  })

  const endpoint = `https://127.0.0.1:${port}`
  await expect(new REST({ endpoint }).sendGetRequest('/')).rejects.toMatchObject({
    hint: expect.stringContaining('httpAgent'),
  })
  const I = new REST({ endpoint, httpAgent: { key, cert, ca: cert, keepAlive: true } })
  expect((await I.sendGetRequest('/')).data).toBe('shop')

  const through = { proxy: { host: '127.0.0.1', port: proxy.server.address().port } }
  expect((await I._executeRequest({ url: `${api.url}/a`, ...through })).data).toBe(`proxied ${api.url}/a`)
  expect((await I._executeRequest(through)).data).toBe('shop')
  expect(tunnels).toEqual([`127.0.0.1:${port}`])
})

test('proxy variables never apply to this machine, or to an agent that does its own routing', async () => {
  const urls = ['https://shop.test', 'https://localhost', 'https://127.0.0.1', 'https://[::1]']
  expect(urls.map(url => skipsProxy(new URL(url), new Agent()))).toEqual([false, true, true, true])
  expect(skipsProxy(new URL(urls[0]), new (class Tunnel extends Agent {})())).toBe(true)

  for (const [name, value] of Object.entries({ http_proxy: other.url, no_proxy: '', NO_PROXY: '' }))
    vi.stubEnv(name, value)
  onTestFinished(() => vi.unstubAllEnvs())
  expect((await rest().sendGetRequest('/say?body=direct')).data).toBe('direct')
})

test('a SOCKS proxy', async () => {
  const ports = []
  const socks = createSocketServer(async socket => {
    await once(socket, 'data')
    socket.write(Buffer.from([5, 0]))
    const [request] = await once(socket, 'data')
    ports.push(request.readUInt16BE(request.length - 2))
    socket.write(Buffer.from([5, 0, 0, 1, 0, 0, 0, 0, 0, 0]))
    socket.pipe(connect(ports.at(-1), '127.0.0.1')).pipe(socket)
  })
  await once(socks.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => socks.close())

  const proxy = { protocol: 'socks5', host: '127.0.0.1', port: socks.address().port }
  expect((await rest()._executeRequest({ url: `${api.url}/say?body=tunnelled`, proxy })).data).toBe('tunnelled')
  expect(ports).toEqual([api.server.address().port])
})

test('a shell reads the curl command back as the same words', () => {
  const bodies = fc.sample(fc.string({ unit: fc.constantFrom(...`a '"$\\\n\`;`) }), { seed: 7, numRuns: 30 })
  const script = bodies.map(data => curlCommand({ baseURL: api.url, method: 'post', headers: {}, data }))
  const lastWord = 'curl() { for word; do :; done; printf "%s\\0" "$word"; }'
  const output = execFileSync('sh', ['-c', [lastWord, ...script].join('\n')], { encoding: 'utf8', cwd: tempFolder() })
  expect(output.split('\0').slice(0, -1)).toEqual(bodies)
})

test('GraphQL posts the operation, its variables and further fields', async () => {
  const I = new GraphQL({ endpoint: `${api.url}/graphql` })
  const { data } = await I.sendMutation('mutation Add { add }', { id: 1 }, { operationName: 'Add' })
  expect(data).toMatchObject({ method: 'POST', url: '/graphql', headers: { 'content-type': 'application/json' } })
  expect(JSON.parse(data.body)).toEqual({ query: 'mutation Add { add }', variables: { id: 1 }, operationName: 'Add' })
})
