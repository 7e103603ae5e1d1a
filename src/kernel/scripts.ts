import { types } from 'node:util'
import { RunthroughError } from '../base/errors.js'
import { refuseGenerator } from '../base/generators.js'
import type { PlainObject } from '../base/objects.js'
import { defaultExport } from '../loader/interop.js'
import type { Script } from './config.js'
import type { Kernel } from './kernel.js'

/**
 * Runs `bootstrap`, `teardown` or the like, in any of its forms: a function, async or with a `done` callback;
 * a file that exports one, alone or under `name`; or a file that does its work when it is evaluated.
 */
export async function runScript(kernel: Kernel, script: Script | undefined, name: string): Promise<void> {
  let fn: unknown = script
  let self: unknown = kernel.config
  if (typeof script === 'string') {
    const file = kernel.findConfigured(script, `The ${name} script`)
    const wasLoaded = kernel.loader.filesOf(file).length > 0
    let [exports] = await kernel.loader.loadAsync(file)
    // A file that exports nothing works by being evaluated, so an earlier evaluation does not count.
    if (wasLoaded && typeof exports === 'object' && Object.keys(exports ?? {}).length === 0) {
      kernel.loader.unload(file)
      ;[exports] = await kernel.loader.loadAsync(file, { fresh: true })
    }
    self = (exports as PlainObject | undefined)?.[name] ? exports : defaultExport(exports)
    fn = (self as PlainObject | undefined)?.[name] ?? self
  }
  if (typeof fn !== 'function') return
  refuseGenerator(fn, `The ${name} script`)
  if (fn.length === 0) return fn.call(self)
  await new Promise<void>((resolve, reject) => {
    const done = (fault?: unknown): void => {
      if (!fault) resolve()
      else reject(fault instanceof Error ? fault : new RunthroughError(String(fault), { code: 'SCRIPT_FAILED' }))
    }
    const returned: unknown = fn.call(self, done)
    // An async function that names `done` may still never call it.
    if (types.isPromise(returned)) returned.then(() => /\bdone\b[\s\S]*\bdone\b/.test(String(fn)) || resolve(), reject)
  })
}
