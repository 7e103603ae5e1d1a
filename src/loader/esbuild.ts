import { once } from 'node:events'
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads'
import type { TransformOptions } from 'esbuild'
import { RunthroughError } from '../base/errors.js'
import type { Reply, Request } from './esbuild-thread.js'

const PATIENCE_MS = 120_000

/** The asking thread is blocked and gets no `error` event, so the thread itself has to say why it ends. */
const ENTRY = `
const { port, flag, url } = process.getBuiltinModule('node:worker_threads').workerData
function fail(error) {
  port.postMessage(String(error?.message ?? error))
  Atomics.store(flag, 0, 1)
  Atomics.notify(flag, 0)
}
process.on('uncaughtException', fail).on('unhandledRejection', fail)
import(url).catch(fail)`

// esbuild's own transformSync shares its service with a host that also uses esbuild, and cannot stop it cleanly.
let thread: { worker: Worker; port: MessagePort; flag: Int32Array } | undefined
/** What Node is told to preload is kept out of the thread, unless files cannot be found without it, as under Yarn PnP. */
let needsPreloads = Boolean(process.versions.pnp)

export function transformSync(text: string, options: TransformOptions): Reply {
  let answer = ask({ text, options })
  if (typeof answer === 'string' && !needsPreloads && (process.env.NODE_OPTIONS || process.execArgv.length > 0)) {
    needsPreloads = true
    answer = ask({ text, options })
  }
  if (typeof answer === 'object') return answer
  throw new RunthroughError(`esbuild could not compile ${options.sourcefile}: ${answer ?? 'it did not answer.'}`, {
    code: 'COMPILER',
    hint: 'Reinstall the dependencies on this machine, the optional ones too: esbuild has a binary for each platform.',
  })
}

/** A string is the reason why the compiler does not work. */
function ask(request: Request): Reply | string | undefined {
  thread ??= startThread()
  const { worker, port, flag } = thread
  port.postMessage(request)
  Atomics.wait(flag, 0, 0, PATIENCE_MS)
  Atomics.store(flag, 0, 0)
  const answer = receiveMessageOnPort(port)?.message as Reply | string | undefined
  if (typeof answer !== 'object') {
    thread = undefined
    void worker.terminate()
  }
  return answer
}

function startThread(): NonNullable<typeof thread> {
  const { port1, port2 } = new MessageChannel()
  const flag = new Int32Array(new SharedArrayBuffer(4))
  const worker = new Worker(ENTRY, {
    eval: true,
    workerData: { port: port2, flag, url: new URL('./esbuild-thread.js', import.meta.url).href },
    transferList: [port2],
    ...(!needsPreloads && { execArgv: [], env: { ...process.env, NODE_OPTIONS: '' } }),
  })
  // A thread that dies with no word is reported as an answer that never came.
  worker.on('error', () => {}).unref()
  return { worker, port: port1, flag }
}

export async function stopEsbuild(): Promise<void> {
  if (!thread) return
  const { worker, port } = thread
  thread = undefined
  worker.ref()
  port.postMessage('stop' satisfies Request)
  await once(worker, 'exit')
  port.close()
}
