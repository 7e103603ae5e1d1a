import { statSync } from 'node:fs'
import { relative, resolve, sep } from 'node:path'
import { warn } from './ambient.js'
import { orUndefined } from './errors.js'
import { lazyPackage } from './lazy.js'
import { toArray } from './objects.js'

const tinyglobby = lazyPackage<typeof import('tinyglobby')>('tinyglobby')
const braces = lazyPackage<typeof import('brace-expansion')>('brace-expansion')

/** The options of `findFiles`. */
export interface FindFilesOptions {
  /** Whether folders match too. Default: false. */
  folders?: boolean
  /** The config key that holds the patterns. With it, each pattern that matches nothing gets a warning. */
  setting?: string
}

/** Parentheses that are neither an extglob nor alternatives, as in `shop (1)`. */
const PLAIN_PARENTHESES = /(?<![\\@!+*?])\(([^()|]*)\)/g

const statOf = (path: string) => orUndefined(() => statSync(path, { throwIfNoEntry: false }))
const isNegated = (pattern: string): boolean => /^!(?!\()/.test(pattern)

/** The files that glob patterns match under `root`, as absolute paths in a fixed order. `node_modules` is left out. */
export function findFiles(
  patterns: string | readonly string[] | undefined,
  root: string,
  { folders = false, setting }: FindFilesOptions = {},
): string[] {
  const all = toArray(patterns).filter(Boolean)
  const negated = all.filter(isNegated).flatMap(pattern => [pattern.slice(1), `${pattern.slice(1)}/**`])
  const excluded = new Set(negated.flatMap(pattern => match(pattern, root, folders)))
  const found = all.flatMap(pattern => {
    // A file's own name may hold characters that mean something in a pattern.
    if (statOf(resolve(root, pattern))?.isFile()) return resolve(root, pattern)
    if (isNegated(pattern)) return []
    const paths = match(pattern, root, folders)
    if (setting && paths.length === 0) warn(`${setting} names "${pattern}", which matches no file in ${root}.`)
    return paths.filter(path => !excluded.has(path))
  })
  return [...new Set(found)].sort()
}

/** Braces are expanded first, as CodeceptJS does, so that each alternative can start with `./`, `../` or `/`. */
function match(pattern: string, root: string, folders: boolean): string[] {
  const [base, rest] = splitAtFolder(pattern.replaceAll(sep, '/'), root)
  const options = {
    ignore: ['**/node_modules/**'],
    onlyFiles: !folders,
    expandDirectories: false,
    braceExpansion: false,
  }
  return (rest.includes('{') ? braces().expand(rest) : [rest])
    .flatMap(alternative => {
      const [cwd, glob] = splitAtFolder(alternative, base)
      const paths = tinyglobby().globSync(glob.replace(PLAIN_PARENTHESES, '\\($1\\)'), { ...options, cwd })
      return paths.map(path => resolve(cwd, path))
    })
    .filter(path => !relative(root, path).split(sep).includes('node_modules'))
}

/** Splits off the leading folders that exist, so that a name such as `shop [old]` is not read as a pattern. */
function splitAtFolder(pattern: string, root: string): [folder: string, rest: string] {
  const parts = pattern.split(/(?<=\/)(?!\/)/)
  let folder = root
  while (parts.length > 1 && statOf(resolve(folder, parts[0] as string))?.isDirectory())
    folder = resolve(folder, parts.shift() as string)
  return [folder, parts.join('')]
}
