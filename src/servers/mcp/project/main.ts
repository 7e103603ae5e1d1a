// The process that has the project. It ends when the server disconnects, also if that was killed.
import { succeedsWithin } from '../../../entries/plugin.js'
import { MESSAGE_KEY, type ProjectSettings, type Reply, type Request } from '../protocol.js'
import { Handlers } from './handlers.js'

const CLOSE_MS = 25_000

const send = process.send?.bind(process)
const exit = process.exit.bind(process)
let handlers: Handlers | undefined

process.on('message', async envelope => {
  const message = (envelope as Record<string, ProjectSettings | Request | undefined> | null)?.[MESSAGE_KEY]
  if (!message) return
  if (!('id' in message)) {
    handlers = new Handlers(message)
    return
  }
  const { id, tool, args = {} } = message
  const reply: Reply = { id, text: '', ...(tool && (await handlers?.answer(tool, args))) }
  send?.({ [MESSAGE_KEY]: reply }, undefined, {}, () => {})
})

void new Promise(resolve => {
  for (const event of ['disconnect', 'SIGINT', 'SIGTERM', 'SIGHUP']) process.on(event, resolve)
})
  .then(() => succeedsWithin(Promise.resolve(handlers?.close()), CLOSE_MS))
  .then(() => exit(0))
// A client that has gone may have closed the log.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {})
