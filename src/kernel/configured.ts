import { readdirSync } from 'node:fs'
import { basename, dirname, parse, resolve } from 'node:path'
import { orUndefined } from '../base/errors.js'
import { didYouMean } from '../base/suggest.js'
import type { Kernel } from './kernel.js'

/** The file that a path or a package name in the config means. `what` starts the error if there is none. */
export function findConfigured(kernel: Kernel, name: string, what: string): string {
  const { loader, root } = kernel
  const path = resolve(root, name)
  const found = loader.find(name, root) ?? loader.find(path, root)
  if (found) return found
  const isPath = /^[./]/.test(name)
  const suggestion = isPath ? didYouMean(basename(path), namesBeside(path)) : ''
  throw kernel.configError(`${what} names "${name}", which was not found in ${root}.${suggestion}`, {
    code: 'MODULE_NOT_FOUND',
    hint: isPath
      ? `Paths are relative to the config file: this one is ${path}.`
      : `Run: npm install --save-dev ${name}`,
  })
}

/** With their extensions only if `path` has one. */
function namesBeside(path: string): string[] {
  return orUndefined(() => readdirSync(dirname(path)).map(file => (parse(path).ext ? file : parse(file).name))) ?? []
}
