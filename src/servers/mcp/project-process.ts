import { type ChildProcess, fork } from 'node:child_process'
import { realClock, succeedsWithin } from '../../entries/plugin.js'
import { type Answer, MESSAGE_KEY, type ProjectSettings, type Reply, type Request } from './protocol.js'

/** A process that is overdue, and then takes this long to answer a ping, is stuck in synchronous code. */
const STUCK_MS = 3000
const PING_INTERVAL_MS = 500
/** How long the helpers and the config's `teardown` may take. */
const CLOSE_MS = 30_000

/**
 * The process that has the project. Its stdout is the server's stderr, so nothing that the project or its child
 * processes print can reach the protocol, and a crash or an endless loop there costs one answer.
 */
export class ProjectProcess {
  hasEnded = false
  readonly #child: ChildProcess
  /** Resolves, to how it happened, when the process has ended. */
  readonly #ended: Promise<string>
  readonly #waiting = new Map<number, (answer: Answer) => void>()
  #lastId = 0
  #isStuck = false

  constructor(settings: ProjectSettings) {
    const child = fork(new URL('./project/main.js', import.meta.url), {
      cwd: settings.folder,
      stdio: ['ignore', 2, 2, 'ipc'],
    })
    this.#child = child
    this.#send(settings)
    child.on('message', envelope => {
      const reply = (envelope as Record<string, Reply | undefined> | null)?.[MESSAGE_KEY]
      if (reply) this.#waiting.get(reply.id)?.(reply)
    })
    this.#ended = new Promise<string>(resolve => {
      child.on('error', error => resolve(`did not start in ${settings.folder}: ${error.message}`))
      child.on('exit', (code, signal) => {
        if (this.#isStuck)
          resolve('was blocked, by an endless loop or by code that needs a longer timeout, and was ended')
        else resolve(signal ? `was ended by ${signal}` : `exited with code ${code}`)
      })
    }).then(how => {
      this.hasEnded = true
      const text = `The project's process ${how}. Any test and page are gone. The next call starts a new one.`
      for (const settle of this.#waiting.values()) settle({ text, isError: true })
      return how
    })
  }

  /** Once `patience` milliseconds have passed, the process must show that it is not stuck. */
  async request(request: Omit<Request, 'id'>, patience: number): Promise<Answer> {
    const answer = this.#ask(request)
    let timer: NodeJS.Timeout | undefined
    const check = async (): Promise<void> => {
      await this.#endIfStuck()
      timer &&= realClock.setTimeout(check, PING_INTERVAL_MS)
    }
    timer = realClock.setTimeout(check, patience)
    try {
      return await answer
    } finally {
      realClock.clearTimeout(timer)
      timer = undefined
    }
  }

  /** As `request`, but a process that is stuck already is ended at once. Clean-up may then block it for a while. */
  interrupt(request: Omit<Request, 'id'>): Promise<Answer> {
    void this.#endIfStuck()
    return this.request(request, CLOSE_MS)
  }

  async close(): Promise<void> {
    await this.#endIfStuck()
    if (this.#child.connected) this.#child.disconnect()
    // Browsers and web servers end by themselves once their parent is gone.
    if (!(await succeedsWithin(this.#ended, CLOSE_MS))) this.#child.kill('SIGKILL')
    await succeedsWithin(this.#ended, STUCK_MS)
  }

  async #endIfStuck(): Promise<void> {
    if (this.hasEnded || !this.#child.connected || (await succeedsWithin(this.#ask({}), STUCK_MS))) return
    this.#isStuck = true
    this.#child.kill('SIGKILL')
  }

  #ask(request: Omit<Request, 'id'>): Promise<Answer> {
    const id = ++this.#lastId
    this.#send({ id, ...request })
    return new Promise<Answer>(resolve => this.#waiting.set(id, resolve)).finally(() => this.#waiting.delete(id))
  }

  /** A channel that has closed is followed by the process's end. */
  #send(message: ProjectSettings | Request): void {
    this.#child.send({ [MESSAGE_KEY]: message }, () => {})
  }
}
