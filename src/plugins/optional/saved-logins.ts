import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { isPlainObject, type Kernel, readJsonFile, saveFile } from '../../kernel/public.js'

const VERSION = 1
/** Anything shorter is more likely a setting than a token, and masking it would garble the output. */
const MIN_TOKEN_LENGTH = 16

const TOKEN_FIELD = /^value$|token|secret|session|auth|jwt|api_?key|password/i

/** The values of cookies, and in a custom login state, the fields that are named like a token. */
function tokensIn(part: unknown, minLength = MIN_TOKEN_LENGTH, depth = 0): string[] {
  if (typeof part === 'string') return part.length >= minLength ? [part] : []
  if (depth > 8 || !(isPlainObject(part) || Array.isArray(part))) return []
  return Object.entries(part).flatMap(([name, value]) => {
    const isLabel = typeof value === 'string' && !Array.isArray(part) && !TOKEN_FIELD.test(name)
    return isLabel ? [] : tokensIn(value, Reflect.get(part, 'httpOnly') ? 8 : MIN_TOKEN_LENGTH, depth + 1)
  })
}

/** The login state that `fetch` returned for each user, in memory and, with `saveToFile`, in the output folder. */
export class SavedLogins {
  readonly #states = new Map<string, unknown>()

  constructor(
    private readonly kernel: Kernel,
    private readonly inFiles: boolean,
  ) {}

  get(user: string): unknown {
    if (this.inFiles && !this.#states.get(user)) this.#remember(user, this.#read(user))
    return this.#states.get(user)
  }

  set(user: string, state: unknown): void {
    this.#remember(user, state)
    if (!this.inFiles || !state) return
    saveFile(this.#path(user), JSON.stringify({ version: VERSION, user, session: state }), { mode: 0o600 })
  }

  /** Also masks its tokens: steps that restore a login take the state as an argument, which reports would show. */
  #remember(user: string, state: unknown): void {
    this.#states.set(user, state)
    for (const token of tokensIn(state)) this.kernel.secrets.add(token)
  }

  #path(user: string): string {
    return join(this.kernel.outputDir, `${encodeURIComponent(user).replaceAll('*', '%2A')}_session.json`)
  }

  #read(user: string): unknown {
    const path = this.#path(user)
    if (!existsSync(path)) return undefined
    try {
      const saved = readJsonFile(path)
      if (isPlainObject(saved) && saved.version === VERSION) return saved.session
      // CodeceptJS saves the state without a wrapper. Save it again in this format, readable by its owner only.
      if (!isPlainObject(saved) || !('version' in saved && 'session' in saved)) {
        this.set(user, saved)
        return saved
      }
    } catch {}
    this.kernel.output.warn(`The saved login ${path} is damaged or of another version, so "${user}" logs in again.`)
    return undefined
  }
}
