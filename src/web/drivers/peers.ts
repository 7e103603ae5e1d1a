import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename, dirname, join } from 'node:path'
import { orUndefined, projectFolders, RunthroughError, readJsonFile } from '../../kernel/public.js'

/** The main file of a package, resolved from the file `from`. */
export function findPackage(name: string, from = join(projectFolders().root, 'package.json')): string | undefined {
  return orUndefined(() => createRequire(from).resolve(name))
}

/** The oldest version of each optional peer that works. `package.json` takes any, as a range there can stop an install. */
const OLDEST: Record<string, string> = {
  '@playwright/test': '1.40',
  'axe-core': '4.4',
  bullmq: '5.55',
  ioredis: '5',
  playwright: '1.40',
  'playwright-core': '1.40',
  puppeteer: '24.37',
  webdriver: '8',
}

/** The version of the package that holds a file. */
function versionAt(file: string): string | undefined {
  const folder = dirname(file)
  const { name, version } = Object(orUndefined(() => readJsonFile(join(folder, 'package.json'))))
  if (name && version) return String(version)
  return folder === file || basename(folder) === 'node_modules' ? undefined : versionAt(folder)
}

/** Whether the package `name`, whose main file this is, is older than Runthrough can use. */
export function isTooOld(name: string, file: string): boolean {
  const oldest = OLDEST[name] ?? '0'
  return (versionAt(file) ?? oldest).localeCompare(oldest, 'en', { numeric: true }) < 0
}

/** The first copy of these packages that is new enough, as seen from each of the files `from`. Throws if all are too old. */
export function choosePeer(names: string[], from: (string | undefined)[]): string | undefined {
  const copies = from.flatMap(place =>
    names.flatMap(name => {
      const file = findPackage(name, place)
      return file ? [{ name, file }] : []
    }),
  )
  const usable = copies.find(({ name, file }) => !isTooOld(name, file))
  if (usable || !copies[0]) return usable?.file
  const { name, file } = copies[0]
  const problem = `Runthrough needs version ${OLDEST[name]} or later of the package "${name}", and the project has ${versionAt(file)}.`
  throw new RunthroughError(`${problem} Run: ${addCommand(`${name}@latest`)}`, { code: 'OUTDATED_PACKAGE' })
}

/** The first of these packages that the project has, or else that is installed beside Runthrough. */
export function findPeer(...names: string[]): string | undefined {
  return choosePeer(names, [undefined, import.meta.url])
}

const ADD_COMMANDS = {
  'pnpm-lock.yaml': 'pnpm add --save-dev',
  'yarn.lock': 'yarn add --dev',
  'bun.lock': 'bun add --dev',
  'package-lock.json': 'npm install --save-dev',
}

/** The command that adds a package, for the package manager whose lock file is nearest to the project. */
export function addCommand(name: string): string {
  for (let folder = projectFolders().root; ; folder = dirname(folder)) {
    const [, command] = Object.entries(ADD_COMMANDS).find(([file]) => existsSync(join(folder, file))) ?? []
    if (command || dirname(folder) === folder) return `${command ?? ADD_COMMANDS['package-lock.json']} ${name}`
  }
}

export function missingPeer(helper: string, name: string): RunthroughError {
  return new RunthroughError(`The ${helper} helper needs the package "${name}". Run: ${addCommand(name)}`, {
    code: 'MISSING_PACKAGE',
  })
}
