// The program of a pool's child process: a pool of threads that does what its host asks.
import { Worker } from 'node:worker_threads'
import { realClock } from '../base/clock.js'
import { readLimit } from '../base/duration.js'
import { orUndefined, toError } from '../base/errors.js'
import type { Kernel } from '../kernel/kernel.js'
import { stages } from '../kernel/stages.js'
import { Result } from '../model/result.js'
import { Suite, Test } from '../model/test.js'
import { trackChildProcesses } from '../workers/children.js'
import { Deserializer, deserializeError, deserializeFailure } from '../workers/deserialize.js'
import type { ChildMessage, JobRequest, Loaded, LoadRequest, Request } from '../workers/process/protocol.js'
import { PROCESS_MESSAGE } from '../workers/process/protocol.js'
import { Relay } from '../workers/process/relay.js'
import { type SerializedTest, serializeError, toCloneable } from '../workers/serialize.js'
import { unpack } from '../workers/shared-data.js'
import './index.js'
import { ThreadPool } from './thread-pool.js'

const DEFAULT_STALL_SECONDS = 300

const post = process.send?.bind(process)
function send(message: ChildMessage): void {
  if (!process.connected) return
  try {
    post?.({ [PROCESS_MESSAGE]: message }, () => {})
  } catch {
    post?.({ [PROCESS_MESSAGE]: toCloneable(message) }, () => {})
  }
}

// With an empty environment, it loads nothing that NODE_OPTIONS names.
const lifeline = new Worker(new URL('../workers/process/lifeline.js', import.meta.url), { env: {} })
const relay = new Relay(send)
const cancels = new Map<string, AbortController>()
const loading = new AbortController()
let loaded: Promise<ThreadPool> | undefined
let pool: ThreadPool
let disposed: Promise<void> | undefined

/** Tells the host how long this thread may block, and which file it is about to evaluate. */
function watch(kernel: Kernel): void {
  const sendLimit = (given: unknown = DEFAULT_STALL_SECONDS): void => {
    const ms = orUndefined(() => readLimit(given, 'stallTimeout').ms) ?? DEFAULT_STALL_SECONDS * 1000
    send({ type: 'limit', ms: kernel.store.timeouts ? ms : 0 })
  }
  sendLimit(kernel.opts.override?.stallTimeout)
  kernel.configHooks.push(config => sendLimit(config.stallTimeout))
  let timer: NodeJS.Timeout | undefined
  kernel.hooks.claimFile.tap({ name: 'pool', stage: stages.claimFile.first }, file => {
    send({ type: 'loading', file })
    realClock.clearTimeout(timer)
    timer = realClock.setTimeout(() => send({ type: 'loading', file: undefined }), 0)
    return undefined
  })
}

async function load({ path, options, keepResults, prints, shared, definitions }: LoadRequest): Promise<Loaded> {
  if (prints) options.print = line => send({ type: 'print', line })
  loaded = ThreadPool.load({ path, options, keepResults, signal: loading.signal }, relay, watch)
  pool = await loaded
  const { kernel } = pool
  kernel.inScope(() => pool.share(unpack(shared)))
  for (const definition of definitions) await pool.define(definition)
  return { root: kernel.root, outputDir: kernel.outputDir, keepResults: pool.keepResults }
}

function toResult(entries: Map<string, SerializedTest>): Result {
  const result = new Result(pool.kernel)
  const suite = new Suite('')
  for (const [uid, data] of entries)
    result.addTest(
      new Deserializer().test(data, Object.assign(suite.addTest(new Test(data.title, undefined)), { uid })),
    )
  return result
}

async function run({ type: _, only, finished, errors, retryOf, request, ...job }: JobRequest): Promise<unknown> {
  const controller = new AbortController()
  const wanted = only && new Set(only)
  const onSelected = (tests: Test[]): void => {
    for (const test of tests) {
      const outcome = finished.get(test.uid)
      if (outcome) new Deserializer().test(outcome, test)
    }
    relay.selected(job.id, tests)
  }
  cancels.set(job.id, controller)
  try {
    const result = await pool.run({
      ...job,
      request: { ...request, filter: wanted && (({ uid }) => wanted.has(uid)), retryOf: retryOf && toResult(retryOf) },
      errors: errors.map(deserializeFailure),
      signal: controller.signal,
      onSelected,
    })
    return pool.kernel.inScope(() => relay.result(result))
  } finally {
    cancels.delete(job.id)
  }
}

function dispose(): Promise<void> {
  loading.abort()
  disposed ??= Promise.resolve(loaded).then(
    own => own?.dispose(),
    () => {},
  )
  return disposed
}

function perform(request: Request): unknown {
  switch (request.type) {
    case 'load':
      return load(request)
    case 'run':
      return run(request)
    case 'list':
      return pool.list(request.pattern)
    case 'refresh':
      return pool.refresh(request.all)
    case 'define':
      return pool.define(request.definition)
    case 'candidates':
      return pool.candidatesOf(request.request)
    case 'cancel':
      return cancels.get(request.id)?.abort(request.reason && deserializeError(request.reason))
    case 'share':
      return pool.kernel.inScope(() => pool.share(unpack(request.data)))
    case 'warn':
      return pool.warn(request.message)
    case 'ping':
      return undefined
    case 'dispose':
      return dispose()
    default:
      return request satisfies never
  }
}

trackChildProcesses(change => {
  send(change)
  lifeline.postMessage(change)
})
process.on('message', async ({ id, request }: { id: number; request: Request }) => {
  try {
    send({ type: 'reply', id, value: await perform(request) })
  } catch (error) {
    send({ type: 'reply', id, error: serializeError(toError(error)) })
  }
})
process.on('disconnect', () => {
  lifeline.postMessage('teardown')
  const exit = (): never => process.exit()
  dispose().then(exit, exit)
})
// They break when the host dies, and the teardown must still run.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {})
