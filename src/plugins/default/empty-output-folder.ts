import { existsSync, readdirSync, realpathSync, rmSync } from 'node:fs'
import { homedir } from 'node:os'
import { join } from 'node:path'
import { definePlugin, findFiles, isInside, type Kernel, toArray } from '../../kernel/public.js'

declare module '../../kernel/config.js' {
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
    assertEmptiable(kernel, outputDir, 'emptyOutputFolder', "Give `output` a folder of its own, such as './output'.")
    for (const name of readdirSync(outputDir))
      rmSync(join(outputDir, name), { recursive: true, force: true, maxRetries: 3 })
  },
})

/** Throws if the folder that `owner` is about to empty contains a protected path. */
export function assertEmptiable(kernel: Kernel, folder: string, owner: string, hint: string): void {
  if (!existsSync(folder)) return
  // The native function also returns the real casing on a case-insensitive file system.
  const real = realpathSync.native(folder)
  const contains = (path: string): boolean => existsSync(path) && isInside(real, realpathSync.native(path))
  const [what] = Object.entries(protectedPaths(kernel, folder)).find(([, paths]) => paths.some(contains)) ?? []
  if (what)
    throw kernel.configError(`${owner} will not empty ${real}, which holds ${what}.`, {
      code: 'UNSAFE_OUTPUT_FOLDER',
      hint,
    })
}

function protectedPaths({ config, root, modules }: Kernel, folder: string): Record<string, string[]> {
  const { features, steps } = config.gherkin ?? {}
  const named = [...Object.values(config.helpers), ...Object.values(config.plugins)].map(entry => entry?.require)
  const sources = [...Object.values(config.include), ...named].filter(source => typeof source === 'string')
  return {
    'the project': [root],
    'the working folder': [process.cwd()],
    'your home folder': [homedir()],
    'a package': [join(folder, 'package.json')],
    'a repository': [join(folder, '.git')],
    tests: findFiles([config.tests, features].flatMap(toArray), root),
    'code that the config names': [
      ...findFiles(steps, root),
      ...sources.flatMap(source => modules.find(source, root) ?? []),
    ],
  }
}
