// The thread in which marking modules run, one job at a time.
import { dirname } from 'node:path'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { parentPort, workerData } from 'node:worker_threads'
import { Kernel, loadError, refuseGenerator } from '../../../kernel/public.js'
import { markingModuleIn } from '../exports.js'
import type { Job, ThreadData, ThreadMessage } from '../protocol.js'
import { unformatted } from '../strings.js'
import { type MarkingModule, TestCaseAPI } from './api.js'
import { MarkerClient } from './client.js'

const data = workerData as ThreadData
const send = (message: ThreadMessage): void => data.port.postMessage(message)

/** A thread's own streams are flushed by its event loop, which does not run while it is blocked. */
function forwardOutput(): void {
  for (const stream of [process.stdout, process.stderr]) {
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]) => {
      send({ type: 'print', text: unformatted(Buffer.from(chunk).toString()) })
      const done = rest.at(-1)
      if (typeof done === 'function') done()
      return true
    }
  }
}

/** The module is evaluated anew for each job, so that one page's check leaves nothing for the next. */
async function load(kernel: Kernel, file: string): Promise<MarkingModule> {
  const { modules } = kernel
  await kernel.init(dirname(file))
  modules.refresh()
  modules.unload(file)
  const [exports] = await modules.loadAsync(file, { fresh: true })
  const module = markingModuleIn(exports)
  if (!module) throw new Error('It exports no runTest function.')
  for (const name of ['runTest', 'handleDialogs', 'handleUnexpectedNavigation'] as const)
    refuseGenerator(module[name], name)
  return module
}

async function check(module: MarkingModule, client: MarkerClient): Promise<void> {
  const api = new TestCaseAPI(client)
  client.onNavigation = () => module.handleUnexpectedNavigation?.(api)
  try {
    await module.handleDialogs?.(api)
    client.call('open', Boolean(module.INTERCEPT_RAF))
    await module.runTest(api)
    // A failure in a promise that the module did not return arrives in this turn of the event loop.
    await nextTurn()
    client.pass()
  } catch (error) {
    client.crash(error)
  }
}

function serve(): void {
  // The kernel is here for its loader, which reads TypeScript and can evaluate a file again.
  const kernel = new Kernel({}, { preload: false })
  let client: MarkerClient | undefined
  kernel.events.on('global.error', failure => client?.crash(failure.error))
  forwardOutput()
  parentPort?.on('message', ({ file, waitMs }: Job) =>
    kernel.inScope(async () => {
      try {
        const module = await load(kernel, file)
        send({ type: 'loaded', files: kernel.modules.filesOf(file) })
        if (waitMs !== undefined) {
          client = new MarkerClient(data, waitMs)
          await check(module, client)
        }
      } catch (error) {
        send({ type: 'error', message: loadError(`Marking module ${file}`, 'MODULE_LOAD', error).message })
      }
      send({ type: 'idle' })
    }),
  )
}

serve()
