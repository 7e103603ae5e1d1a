import type { Kernel, Plugin, Suite, Test } from '../../kernel/public.js'
import { definePlugin, didYouMean, MetaStep, RunthroughError, readOptions, toError } from '../../kernel/public.js'
import { SavedLogins } from './saved-logins.js'

type BrowserSteps = Record<
  'amOnPage' | 'setCookie' | 'grabCookie' | 'clearCookie',
  (argument?: unknown) => Promise<unknown>
>

/** How one user logs in, and how that is saved, restored and checked. */
interface User {
  login(I: BrowserSteps): unknown
  fetch(I: BrowserSteps): unknown
  restore(I: BrowserSteps, state: unknown): unknown
  check(I: BrowserSteps, state: unknown): unknown
}

const DEFAULT_USER: Omit<User, 'login'> = {
  fetch: I => I.grabCookie(),
  restore(I, cookies) {
    I.amOnPage('/')
    I.setCookie(cookies)
  },
  check() {},
}

/** Logs each user in once, and restores the saved login state in later tests. */
export function authPlugin(name: string): Plugin {
  return definePlugin({
    name,
    setup(kernel, given) {
      const defaults = { users: {} as Record<string, Partial<User>>, saveToFile: false, inject: 'login' }
      const { users, saveToFile, inject } = readOptions(`plugin ${name}`, given, defaults)
      const invalid = Object.keys(users).find(user => typeof users[user]?.login !== 'function')
      if (invalid !== undefined) {
        throw kernel.configError(`The user "${invalid}" of plugin ${name} has no login function.`, {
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
  readonly #suiteUsers = new WeakMap<Suite, string>()
  /** The user that was logged in before the running test's own code began. Null if it has `cookies` but no `user`. */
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
    const { cookies, user = this.#suiteUsers.get(test.parent) } = { ...test.parent.opts, ...test.opts }
    const name = typeof user === 'string' ? user : null
    if (name && !cookies) this.login(name)
    if (name || cookies) this.#preloaded = name
  }

  login(name: string): Promise<void> {
    const { store, runner, container, recorder } = this.kernel
    const preloaded = this.#preloaded
    // That applies to the first call only: after it, the test may have logged out.
    this.#preloaded = undefined
    if (preloaded !== name && !Object.hasOwn(this.users, name)) return recorder.throw(this.#unknown(name))
    if (!store.currentTest && store.currentSuite) {
      this.#suiteUsers.set(store.currentSuite, name)
      return Promise.resolve()
    }
    return runner.steps.group(new MetaStep('I', 'amLoggedInAs', [name]), async () => {
      const I = container.actor() as unknown as BrowserSteps
      if (preloaded === name) return
      if (preloaded !== undefined) await I.clearCookie?.()
      const user = { ...DEFAULT_USER, ...this.users[name] } as User
      const state = store.dryRun ? undefined : this.saved.get(name)
      if (state && (await this.#tryRestore(user, I, state))) return
      await recorder.scope('log in', () => user.login(I))
      const fetched = await recorder.scope('fetch the session', () => user.fetch(I))
      if (!store.dryRun) this.saved.set(name, fetched)
    })
  }

  async #tryRestore(user: User, I: BrowserSteps, state: unknown): Promise<boolean> {
    const { recorder, output } = this.kernel
    try {
      await recorder.scope('restore the session', () => user.restore(I, state), { optional: true })
      await recorder.scope('check the session', () => user.check(I, state), { optional: true })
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
