// A pool's own environment variables.
import { ambient, type KernelBase } from '../../base/ambient.js'
import { sharedLease } from '../../base/lease.js'

/** What `inheritEnv: false` still passes on: without these, no program or browser is found or starts. */
const ESSENTIAL =
  /^(PATH|PATHEXT|TMPDIR|TEMP|TMP|SystemRoot|ComSpec|DISPLAY|CHROME_PATH|PUPPETEER_EXECUTABLE_PATH|PLAYWRIGHT_BROWSERS_PATH)$/i

/** A copy of the host's environment as it is now, or of its essentials, with `own` over it. */
export function environmentOf(own: NodeJS.ProcessEnv = {}, inherits = true): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => inherits || ESSENTIAL.test(name))
  const entries = Object.entries({ ...Object.fromEntries(inherited), ...own })
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined))
}

const scoped = new WeakMap<KernelBase, NodeJS.ProcessEnv>()

const holdAccessor = sharedLease(() => {
  const descriptor = Object.getOwnPropertyDescriptor(process, 'env')
  let hosts = process.env
  Object.defineProperty(process, 'env', {
    configurable: true,
    enumerable: true,
    get: () => scoped.get(ambient()?.kernel as KernelBase) ?? hosts,
    set: value => {
      hosts = value
    },
  })
  return () => Object.defineProperty(process, 'env', { ...descriptor, value: hosts })
})

/** Makes `env` the `process.env` of the code in a kernel's scope, until the returned function is called. */
export function useEnvironment(kernel: KernelBase, env: NodeJS.ProcessEnv): () => unknown {
  // As on the real one, whatever is assigned becomes a string.
  scoped.set(kernel, new Proxy(env, { set: (target, name, value) => Reflect.set(target, name, String(value)) }))
  return holdAccessor()
}
