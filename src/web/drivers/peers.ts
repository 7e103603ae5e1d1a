import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { orUndefined, projectFolders, RunthroughError } from '../../kernel/public.js'

/** The main file of a package, resolved from the file `from`. */
export function findPackage(name: string, from = join(projectFolders().root, 'package.json')): string | undefined {
  return orUndefined(() => createRequire(from).resolve(name))
}

/** The first of these packages that the project has, or else that is installed beside Runthrough. */
export function findPeer(...names: string[]): string | undefined {
  const found = [undefined, import.meta.url].flatMap(from => names.map(name => findPackage(name, from)))
  return found.find(Boolean)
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
