// An HTTP service that runs the tests of several projects on request. Each project lives in a process of its own, with
// warm browsers, so one that exits, loops or crashes takes neither the service nor another project with it.
//
//   node examples/service/server.js [--port 3000] [project folder ...]
//
//   GET    /projects                the projects, each named after its folder
//   GET    /projects/:name/tests    its suites and tests, and the files that do not load
//   POST   /projects/:name/refresh  reads edited files anew
//   POST   /projects/:name/runs     runs { "tests": [uid, …], "tag": "@smoke" }, or all for {}; answers with one event on each line
//   DELETE /runs/:id                cancels the run whose answer had that Location. So does hanging up
//
// A project gets the variables of the file .env in its folder, and not the service's own.
// The service has no sign-in, so it listens on the loopback address only.
import { randomUUID } from 'node:crypto'
import { existsSync, readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { basename, join, resolve } from 'node:path'
import { json } from 'node:stream/consumers'
import { parseArgs, parseEnv } from 'node:util'
import { Pool } from 'runthrough'

const JOB_TIMEOUT = '10m'

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { port: { type: 'string', default: '0' } },
})
const given = positionals.length > 0 ? positionals : [join(import.meta.dirname, '../shop')]
const folders = new Map(given.map(folder => [basename(resolve(folder)), folder]))
if (folders.size < given.length) throw new Error('Each project needs a folder with a name of its own.')

const pools = new Map()
const runs = new Map()
const stopping = new AbortController()
const isList = value => Array.isArray(value) && value.every(item => typeof item === 'string')
const refusal = message => Object.assign(new Error(message), { code: 'BAD_REQUEST' })

/** Loads a project when it is first needed. If that fails, the next request tries again. */
function poolOf(name) {
  if (pools.has(name)) return pools.get(name)
  const folder = folders.get(name)
  const envFile = join(folder, '.env')
  const loading = Pool.load(folder, {
    isolation: 'process',
    env: existsSync(envFile) ? parseEnv(readFileSync(envFile, 'utf8')) : {},
    inheritEnv: false,
    workers: 2,
    silent: true,
    // The reports that a config asks for would list every job, and so grow for as long as the service runs.
    reporter: [],
    signal: stopping.signal,
  })
  pools.set(name, loading)
  loading.catch(() => pools.delete(name))
  return loading
}

function answer(response, status, body) {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body))
}

/** Only uids and tags are taken. A `file` would let the caller have any file on this machine evaluated. */
async function readSelection(request) {
  const body = await json(request).catch(() => Promise.reject(refusal('The body is not JSON.')))
  const { tests, tag, ...rest } = body ?? {}
  if (Object.keys(rest).length === 0 && isList(tests ?? []) && isList([tag ?? []].flat()))
    return { tests: tests ?? undefined, tag: tag ?? undefined }
  throw refusal('The body may have "tests", a list of uids, and "tag".')
}

async function startRun(name, request, response) {
  const hangUp = new AbortController()
  response.on('close', () => hangUp.abort())
  const selection = await readSelection(request)
  const id = randomUUID()
  const run = (await poolOf(name)).stream(selection, { id, timeout: JOB_TIMEOUT, signal: hangUp.signal })
  runs.set(`/runs/${id}`, run)
  try {
    for await (const event of run) {
      if (!response.headersSent)
        response.writeHead(200, { 'content-type': 'application/x-ndjson', location: `/runs/${id}` })
      response.write(`${JSON.stringify(event)}\n`)
    }
    response.end()
  } finally {
    runs.delete(`/runs/${id}`)
  }
}

async function route(request, response) {
  const { method, url, headers } = request
  // A page on another site cannot send this type without asking first.
  if (method === 'POST' && !headers['content-type']?.startsWith('application/json'))
    throw refusal('Send application/json.')
  const [, segment, part] = /^\/projects\/([^/]+)\/(\w+)$/.exec(url) ?? []
  const name = [...folders.keys()].find(each => encodeURIComponent(each) === segment)
  const call = name ? `${method} ${part}` : `${method} ${url}`
  if (call === 'GET /projects') return answer(response, 200, [...folders.keys()])
  if (call === 'GET tests') return answer(response, 200, await (await poolOf(name)).list())
  if (call === 'POST refresh') return answer(response, 200, await (await poolOf(name)).refresh())
  if (call === 'POST runs') return startRun(name, request, response)
  if (method !== 'DELETE' || !runs.has(url)) return answer(response, 404, { code: 'NOT_FOUND' })
  runs.get(url).cancel()
  answer(response, 202, {})
}

const server = createServer((request, response) => {
  route(request, response).catch(({ code, message }) => {
    if (response.headersSent) response.destroy()
    else answer(response, ['BAD_REQUEST', 'NO_TESTS', 'UNKNOWN_TEST'].includes(code) ? 400 : 500, { code, message })
  })
})
server.listen(Number(values.port), '127.0.0.1', () =>
  console.log(`Listening on http://127.0.0.1:${server.address().port}`),
)

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, async () => {
    server.close()
    stopping.abort()
    await Promise.allSettled([...pools.values()].map(async pool => (await pool).dispose()))
    server.closeAllConnections()
  })
}
