// Checks that two machines have the same tests, without sending any of them.

import { resolve } from 'node:path'
import { portablePath } from '../../base/paths.js'
import { shortHash } from '../../base/text.js'
import { readTextLossy } from '../../base/text-files.js'
import type { Kernel } from '../../kernel/kernel.js'
import { browserNames, filesOf } from '../scheduling/profiles.js'
import type { Manifest } from './wire.js'

const hash = (text: string): string => shortHash(text, 16)

/** A digest of a file's text, and one of the tests that it declares, which may also depend on the environment. */
async function digestOf({ runner }: Kernel, path: string): Promise<string> {
  const suites = await runner.collector.collectAsync([path])
  // Not the tests' uids, of which --repeat-each makes more.
  const declared = suites.map(({ uid, tests }) => [uid, ...new Set(tests.map(test => test.key))])
  return `${hash((readTextLossy(path) ?? '').replaceAll('\r\n', '\n'))} ${hash(JSON.stringify(declared))}`
}

export async function describeCheckout(kernel: Kernel, files: string[]): Promise<Record<string, string>> {
  const digests: Record<string, string> = {}
  for (const file of files) digests[file] = await digestOf(kernel, resolve(kernel.root, file))
  return digests
}

/** Describes how this checkout differs, if it does. Only files that its own config names are loaded. */
export async function findDifference(kernel: Kernel, { files, profiles }: Manifest): Promise<string | undefined> {
  const { config, root, runner } = kernel
  await kernel.refresh()
  const paths = [runner.files.orDefault()]
  for (const [name, browsers] of Object.entries(profiles)) {
    const mine = browserNames(config, name)
    if (!mine) return `its config has no profile "${name}"`
    if (String(mine) !== String(browsers)) return `its profile "${name}" has other browsers: ${mine.join(', ')}`
    paths.push(filesOf(config.multiple?.[name] ?? {}, kernel))
  }
  const own = new Map(paths.flat().map(path => [portablePath(root, path), path]))
  const differences: string[] = []
  for (const [file, digest] of Object.entries(files)) {
    const path = own.get(file)
    const mine = path && (await digestOf(kernel, path))
    if (!mine) differences.push(`${file} is not among its test files`)
    else if (mine.split(' ')[0] !== digest.split(' ')[0]) differences.push(`${file} has other contents`)
    else if (mine !== digest) differences.push(`${file} declares other tests`)
  }
  const more = differences.length > 3 ? `, and ${differences.length - 3} more files differ` : ''
  return differences.length > 0 ? `its checkout differs: ${differences.slice(0, 3).join(', ')}${more}` : undefined
}
