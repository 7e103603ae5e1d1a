import { randomUUID } from 'node:crypto'
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { isPlainObject, toArray } from '../../base/objects.js'
import type { Kernel } from '../../kernel/kernel.js'

const VERSION = 1
/** Anything shorter is more likely a setting than a token, and masking it would garble the output. */
const SHORTEST_TOKEN = 16

/** What `fetch` gave for each user, in memory and, with `saveToFile`, in the output folder. */
export class SavedLogins {
  readonly #sessions = new Map<string, unknown>()

  constructor(
    private readonly kernel: Kernel,
    private readonly inFiles: boolean,
  ) {}

  get(user: string): unknown {
    if (this.inFiles && !this.#sessions.get(user)) this.#keep(user, this.#read(user))
    return this.#sessions.get(user)
  }

  set(user: string, session: unknown): void {
    this.#keep(user, session)
    if (!this.inFiles || !session) return
    // A new file has its mode from the start, and another worker never sees half of it.
    const draft = `${this.#path(user)}.${randomUUID()}`
    mkdirSync(this.kernel.outputDir, { recursive: true })
    writeFileSync(draft, JSON.stringify({ version: VERSION, user, session }), { mode: 0o600, flag: 'wx' })
    renameSync(draft, this.#path(user))
  }

  /** Steps that restore a session have it as their argument, which reports would show. */
  #keep(user: string, session: unknown): void {
    this.#sessions.set(user, session)
    for (const part of toArray(session)) {
      const { value, httpOnly } = isPlainObject(part) ? part : { value: part, httpOnly: false }
      if (typeof value === 'string' && value.length >= (httpOnly ? 8 : SHORTEST_TOKEN)) this.kernel.secrets.add(value)
    }
  }

  #path(user: string): string {
    return join(this.kernel.outputDir, `${encodeURIComponent(user).replaceAll('*', '%2A')}_session.json`)
  }

  #read(user: string): unknown {
    const path = this.#path(user)
    if (!existsSync(path)) return undefined
    try {
      const saved: unknown = JSON.parse(readFileSync(path, 'utf8'))
      if (isPlainObject(saved) && saved.version === VERSION) return saved.session
      // CodeceptJS saves the session bare. It is saved again, in this form and for its owner only.
      if (!isPlainObject(saved) || !('version' in saved && 'session' in saved)) {
        this.set(user, saved)
        return saved
      }
    } catch {}
    this.kernel.output.warn(`The saved login ${path} is damaged or of another version, so "${user}" logs in again.`)
    return undefined
  }
}
