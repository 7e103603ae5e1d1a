import type { ChildProcess } from 'node:child_process'
import { formatMs, orUndefined, succeedsWithin, withDeadline } from '../../entries/plugin.js'
import { MESSAGE_KEY, type Notice, type Reply, type Request } from './protocol.js'

/** A process that takes longer to acknowledge a stop is stuck in synchronous code. */
const STUCK_MS = 5000
const PING_MS = 200
/** How long an answer may take. Long work, such as a run, is acknowledged first and reported through the state. */
const ANSWER_MS = 30_000
/** How long the helpers and the config's `teardown` may take. */
const CLOSE_MS = 30_000

/** The server's handle on the process that has the project. A crash or an endless loop there leaves the UI working. */
export class ProjectProcess {
  /** Resolves, to how it happened, when the process has ended. */
  readonly ended: Promise<string>
  readonly #child: ChildProcess
  readonly #waiting = new Map<number, (reply: Omit<Reply, 'type' | 'id'>) => void>()
  #lastId = 0
  #isStuck = false
  #hasEnded = false

  constructor(child: ChildProcess, onNotice: (notice: Notice) => void) {
    this.#child = child
    child.on('message', envelope => {
      for (const message of (envelope as Record<string, (Notice | Reply)[]> | null)?.[MESSAGE_KEY] ?? []) {
        if (message.type === 'reply') this.#waiting.get(message.id)?.(message)
        else if (!this.#hasEnded) onNotice(message)
      }
    })
    this.ended = new Promise<string>(resolve => {
      child.on('error', error => resolve(`failed: ${error.message}`))
      // Unlike `exit`, this comes after the last message.
      child.on('close', (code, signal) => {
        if (this.#isStuck) resolve('was stuck in synchronous code, and had to be ended')
        else resolve(signal ? `was ended by ${signal}` : `exited with code ${code}`)
      })
    }).finally(() => {
      this.#hasEnded = true
      for (const settle of this.#waiting.values()) settle({ error: "The tests' process has ended." })
    })
  }

  get hasEnded(): boolean {
    return this.#hasEnded
  }

  async request(request: Request): Promise<unknown> {
    if (this.#hasEnded) throw new Error("The tests' process has ended. Reload the project.")
    const id = ++this.#lastId
    const reply = new Promise<unknown>((resolve, reject) => {
      this.#waiting.set(id, ({ value, error }) => (error === undefined ? resolve(value) : reject(new Error(error))))
    })
    // A channel that has closed is followed by the process's end.
    this.#child.send({ [MESSAGE_KEY]: { id, request } }, () => {})
    const error = () => new Error(`The tests' process has not answered for ${formatMs(ANSWER_MS)}. Reload the project.`)
    return withDeadline(reply, { ms: ANSWER_MS, error }).finally(() => this.#waiting.delete(id))
  }

  /** Sends a request that must be carried out. The process is ended if it gets stuck before `isDone` says so. */
  async insist(request: Request, isDone: () => boolean): Promise<void> {
    for (let next = request; !this.#hasEnded; next = { type: 'ping' }) {
      const answered = this.request(next).catch(() => {})
      this.#isStuck = !(await succeedsWithin(answered, STUCK_MS))
      if (this.#isStuck) return this.#kill()
      if (isDone()) return
      await succeedsWithin(this.ended, PING_MS)
    }
  }

  async close(): Promise<void> {
    // The answer comes before the tear-down, which may well be synchronous, and is not taken for being stuck.
    await this.insist({ type: 'close' }, () => true)
    if (!(await succeedsWithin(this.ended, CLOSE_MS))) this.#kill()
    await succeedsWithin(this.ended, STUCK_MS)
  }

  /** Browsers and web servers end by themselves once their parent is gone. */
  #kill(): void {
    const { pid } = this.#child
    if (this.#hasEnded || pid === undefined) return
    // Where the process leads a group, what its tests have started goes too.
    if (!orUndefined(() => process.kill(-pid, 'SIGKILL'))) this.#child.kill('SIGKILL')
  }
}
