// An HTTP service that runs a project's tests on request, on one warm browser.
//
//   node examples/service/server.js [project folder] [port]
//
//   GET    /tests       the suites and their tests
//   POST   /runs        runs { "tests": [uid, …], "tag": "@smoke" }, or all for {}; answers with one event on each line
//   DELETE /runs/:id    cancels the run whose answer had that Location. So does hanging up
//
// It has no sign-in, so it listens on the loopback address only.
import { randomUUID } from 'node:crypto'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { Codecept, RunthroughError } from 'runthrough'

const [folder = join(import.meta.dirname, '../shop'), port = 0] = process.argv.slice(2)
const codecept = await Codecept.load(folder, { silent: true })
await codecept.bootstrap()

const runs = new Map()
const isList = value => Array.isArray(value) && value.every(item => typeof item === 'string')
const refusal = message => new RunthroughError(message, { code: 'BAD_REQUEST' })

function answer(response, status, body) {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body))
}

/** Only uids and tags are taken. A `file` would let the caller have any file on this machine evaluated. */
async function readSelection(request) {
  // A page on another site cannot send this type without asking first.
  if (!request.headers['content-type']?.startsWith('application/json')) throw refusal('Send application/json.')
  const body = await json(request).catch(() => Promise.reject(refusal('The body is not JSON.')))
  const { tests, tag, ...rest } = body ?? {}
  if (Object.keys(rest).length === 0 && isList(tests ?? []) && isList([tag ?? []].flat()))
    return { tests: tests ?? undefined, tag: tag ?? undefined }
  throw refusal('The body may have "tests", a list of uids, and "tag".')
}

async function startRun(request, response) {
  const selection = await readSelection(request)
  const id = randomUUID()
  const run = codecept.stream(selection)
  runs.set(`/runs/${id}`, run)
  response.on('close', () => run.cancel())
  try {
    for await (const event of run) {
      if (!response.headersSent)
        response.writeHead(200, { 'content-type': 'application/x-ndjson', location: `/runs/${id}` })
      response.write(`${JSON.stringify(event)}\n`)
    }
    response.end()
  } finally {
    runs.delete(`/runs/${id}`)
    // The kernel keeps all results, which a service that runs for days has no use for.
    codecept.container.result().reset()
  }
}

async function route(request, response) {
  const { method, url } = request
  if (method === 'GET' && url === '/tests') return answer(response, 200, await codecept.collect())
  if (method === 'POST' && url === '/runs') return startRun(request, response)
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
server.listen(Number(port), '127.0.0.1', () => console.log(`Listening on http://127.0.0.1:${server.address().port}`))

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, async () => {
    server.close()
    await codecept.dispose()
    server.closeAllConnections()
  })
}
