import { randomUUID } from 'node:crypto'
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { isPlainObject, type Kernel } from '../../kernel/public.js'

const VERSION = 1
/** Anything shorter is more likely a setting than a token, and masking it would garble the output. */
const SHORTEST_TOKEN = 16

const TOKEN_FIELD = /^value$|token|secret|session|auth|jwt|api_?key|password/i

/** The values of cookies, and in a session of the user's own making, whatever is named like a token. */
function tokensIn(part: unknown, shortest = SHORTEST_TOKEN, depth = 0): string[] {
  if (typeof part === 'string') return part.length >= shortest ? [part] : []
  if (depth > 8 || !(isPlainObject(part) || Array.isArray(part))) return []
  return Object.entries(part).flatMap(([name, value]) => {
    const isLabel = typeof value === 'string' && !Array.isArray(part) && !TOKEN_FIELD.test(name)
    return isLabel ? [] : tokensIn(value, Reflect.get(part, 'httpOnly') ? 8 : SHORTEST_TOKEN, depth + 1)
  })
}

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
    for (const token of tokensIn(session)) this.kernel.secrets.add(token)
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
