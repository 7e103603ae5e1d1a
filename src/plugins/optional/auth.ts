import {
  definePlugin,
  didYouMean,
  type Kernel,
  MetaStep,
  type Plugin,
  RunthroughError,
  readOptions,
  type Suite,
  type Test,
  toError,
} from '../../kernel/public.js'
import { SavedLogins } from './saved-logins.js'

type Browsing = Record<
  'amOnPage' | 'setCookie' | 'grabCookie' | 'clearCookie',
  (argument?: unknown) => Promise<unknown>
>

/** How one user logs in, and how that is saved, put back and checked. */
interface User {
  login(I: Browsing): unknown
  fetch(I: Browsing): unknown
  restore(I: Browsing, session: unknown): unknown
  check(I: Browsing, session: unknown): unknown
}

const USUAL: Omit<User, 'login'> = {
  fetch: I => I.grabCookie(),
  restore(I, cookies) {
    I.amOnPage('/')
    I.setCookie(cookies)
  },
  check() {},
}

/** Logs each user in once, and gives later tests the saved session. */
export function authPlugin(name: string): Plugin {
  return definePlugin({
    name,
    setup(kernel, given) {
      const defaults = { users: {} as Record<string, Partial<User>>, saveToFile: false, inject: 'login' }
      const { users, saveToFile, inject } = readOptions(`plugin ${name}`, given, defaults)
      const faulty = Object.keys(users).find(user => typeof users[user]?.login !== 'function')
      if (faulty !== undefined) {
        throw kernel.configError(`The user "${faulty}" of plugin ${name} has no login function.`, {
          code: 'INVALID_CONFIG',
          hint: "For example: users: { admin: { login: I => { I.amOnPage('/login') /* … */ } } }",
        })
      }
      const logins = new Logins(kernel, users, new SavedLogins(kernel, saveToFile))
      const login = (user: string): Promise<void> => logins.login(user)
      kernel.container.append({ support: { [inject]: login } })
      kernel.events.on('test.before', test => logins.prepare(test))
      return login
    },
  })
}

class Logins {
  readonly #ofSuites = new WeakMap<Suite, string>()
  /** Whom the running test was logged in as before its own code began. Null if its cookies name nobody. */
  #preloaded: string | null | undefined

  constructor(
    private readonly kernel: Kernel,
    private readonly users: Record<string, Partial<User>>,
    private readonly saved: SavedLogins,
  ) {}

  /** Honours the options `cookies` and `user`, and a login in `BeforeSuite`. */
  prepare(test: Test): void {
    this.#preloaded = undefined
    if (this.kernel.recorder.test !== test) return
    const { cookies, user = this.#ofSuites.get(test.parent) } = { ...test.parent.opts, ...test.opts }
    const name = typeof user === 'string' ? user : null
    if (name && !cookies) this.login(name)
    if (name || cookies) this.#preloaded = name
  }

  login(name: string): Promise<void> {
    const { store, runner, container, recorder } = this.kernel
    const preloaded = this.#preloaded
    // Only the first call is answered by that: after it, the test may have logged out.
    this.#preloaded = undefined
    if (preloaded !== name && !Object.hasOwn(this.users, name)) return recorder.throw(this.#unknown(name))
    if (!store.currentTest && store.currentSuite) {
      this.#ofSuites.set(store.currentSuite, name)
      return Promise.resolve()
    }
    return runner.steps.group(new MetaStep('I', 'amLoggedInAs', [name]), async () => {
      const I = container.actor() as unknown as Browsing
      if (preloaded === name) return
      if (preloaded !== undefined) await I.clearCookie?.()
      const user = { ...USUAL, ...this.users[name] } as User
      const session = store.dryRun ? undefined : this.saved.get(name)
      if (session && (await this.#restores(user, I, session))) return
      await recorder.scope('log in', () => user.login(I))
      const fetched = await recorder.scope('fetch the session', () => user.fetch(I))
      if (!store.dryRun) this.saved.set(name, fetched)
    })
  }

  async #restores(user: User, I: Browsing, session: unknown): Promise<boolean> {
    const { recorder, output } = this.kernel
    try {
      await recorder.scope('restore the session', () => user.restore(I, session), { optional: true })
      await recorder.scope('check the session', () => user.check(I, session), { optional: true })
      return true
    } catch (error) {
      output.debug(`The saved login no longer holds: ${toError(error).message}`)
      return false
    }
  }

  #unknown(name: string): Error {
    const known = Object.keys(this.users)
    return new RunthroughError(`There is no user "${name}" to log in as.${didYouMean(String(name), known)}`, {
      code: 'UNKNOWN_USER',
      hint: `The auth plugin's users are: ${known.join(', ')}.`,
    })
  }
}
