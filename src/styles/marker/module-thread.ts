import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads'
import { outsideTest, RunthroughError, succeedsWithin, toError, withDeadline } from '../../kernel/public.js'
import type { Answer, Job, ThreadData, ThreadMessage } from './protocol.js'

const LOAD_MS = 30_000
/** How long a module has to return before its thread is terminated. */
const UNWIND_MS = 500

/** The marker's end of a thread that runs marking modules. It does not keep the process alive. */
export class ModuleThread {
  /** False once the thread has ended. */
  alive = true
  /** Receives what the module prints. */
  onPrint: (text: string) => void = () => {}
  readonly #worker: Worker
  readonly #port: MessagePort
  readonly #answerReady = new Int32Array(new SharedArrayBuffer(4))
  readonly #messages: ThreadMessage[] = []
  #wake: (() => void) | undefined
  #idle: Promise<void> = Promise.resolve()
  #onIdle = (): void => {}
  #isBlocked = false
  #hasEnded = true

  constructor() {
    const { port1, port2 } = new MessageChannel()
    const workerData: ThreadData = { port: port2, answerReady: this.#answerReady }
    // The host's own flags, such as --input-type, may be ones that a thread refuses.
    const options = { workerData, transferList: [port2], execArgv: [] }
    this.#port = port1
    this.#worker = outsideTest(() => new Worker(new URL('./thread/main.js', import.meta.url), options))
    const ended = (message: string): void => {
      this.alive = false
      this.#receive({ type: 'error', message })
      this.#onIdle()
    }
    this.#worker.on('error', error => ended(`The marking module went wrong: ${toError(error).message}`))
    this.#worker.on('exit', code => ended(`The marking module ended its thread, with code ${code}.`))
    port1.on('message', message => this.#receive(message))
    port1.unref()
    this.#worker.unref()
  }

  /** Starts a job, and returns the module's files once it has loaded. */
  async start(job: Job, signal: AbortSignal): Promise<string[]> {
    this.#messages.length = 0
    this.#hasEnded = false
    this.#idle = new Promise(resolve => {
      this.#onIdle = resolve
    })
    this.#worker.postMessage(job)
    const failure = (message: string) => new RunthroughError(message, { code: 'MODULE_LOAD' })
    const late = () => failure(`Marking module ${job.file} did not load within ${LOAD_MS / 1000} seconds.`)
    const message = await withDeadline(this.next(), { ms: LOAD_MS, error: late, signals: [signal] })
    if (message?.type === 'loaded') return message.files
    throw failure(message?.type === 'error' ? message.message : `Marking module ${job.file} did not load.`)
  }

  /** The job's next message, or undefined once `finish` has been called. */
  async next(): Promise<ThreadMessage | undefined> {
    while (!this.#hasEnded && this.#messages.length === 0) {
      await new Promise<void>(resolve => {
        this.#wake = resolve
      })
    }
    return this.#hasEnded ? undefined : this.#messages.shift()
  }

  answer(answer: Answer): void {
    if (!this.#isBlocked) return
    this.#isBlocked = false
    this.#port.postMessage(answer)
    Atomics.store(this.#answerReady, 0, 1)
    Atomics.notify(this.#answerReady, 0)
  }

  /** Ends the job, and the thread too if the module does not return in time. */
  async finish(): Promise<void> {
    this.#hasEnded = true
    this.#wake?.()
    this.answer({ interrupt: 'ended' })
    if (!(await succeedsWithin(this.#idle, UNWIND_MS))) await this.close()
  }

  async close(): Promise<void> {
    this.alive = false
    this.#port.close()
    await succeedsWithin(this.#worker.terminate(), 3000)
  }

  #receive(message: ThreadMessage): void {
    if (message.type === 'print') return this.onPrint(message.text)
    if (message.type === 'idle') return this.#onIdle()
    if (message.type === 'call') this.#isBlocked = true
    if (this.#hasEnded) return this.answer({ interrupt: 'ended' })
    this.#messages.push(message)
    this.#wake?.()
  }
}
