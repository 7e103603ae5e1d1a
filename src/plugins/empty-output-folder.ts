import { existsSync, readdirSync, realpathSync, rmSync } from 'node:fs'
import { homedir } from 'node:os'
import { isAbsolute, join, relative, sep } from 'node:path'

import { toArray } from '../base/objects.js'
import type { Kernel } from '../kernel/kernel.js'
import { definePlugin } from '../kernel/plugin.js'
import { findFiles } from '../runner/files.js'

declare module '../kernel/config.js' {
  interface Config {
    /** Delete what is in the output folder at the start. */
    emptyOutputFolder?: boolean
  }
}

export const emptyOutputFolder = definePlugin({
  name: 'emptyOutputFolder',
  setup(kernel) {
    const { config, store, outputDir } = kernel
    // A worker shares the folder with the others, and its host has emptied it.
    if (!config.emptyOutputFolder || store.dryRun || store.workerMode || !existsSync(outputDir)) return
    const folder = realpathSync(outputDir)
    const [what] = valuables(kernel).find(([, path]) => existsSync(path) && isInside(realpathSync(path), folder)) ?? []
    if (what) {
      throw kernel.configError(`emptyOutputFolder will not empty ${folder}, which holds ${what}.`, {
        code: 'UNSAFE_OUTPUT_FOLDER',
        hint: "Give `output` a folder of its own, such as './output'.",
      })
    }
    for (const name of readdirSync(folder)) rmSync(join(folder, name), { recursive: true, force: true })
  },
})

function valuables({ config, root, outputDir }: Kernel): [what: string, path: string][] {
  const { features } = (config.gherkin ?? {}) as { features?: string | string[] }
  return [
    ['the project', root],
    ['the working folder', process.cwd()],
    ['your home folder', homedir()],
    ['a package', join(outputDir, 'package.json')],
    ['a repository', join(outputDir, '.git')],
    ...findFiles([...toArray(config.tests), ...toArray(features)], root).map((file): [string, string] => [
      'tests',
      file,
    ]),
  ]
}

function isInside(path: string, folder: string): boolean {
  const way = relative(folder, path)
  return way.split(sep)[0] !== '..' && !isAbsolute(way)
}
