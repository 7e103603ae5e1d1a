import { existsSync, realpathSync } from 'node:fs'
import { escapeRegExp, findFiles, type Kernel, readTextLossy, toArray } from '../../kernel/public.js'

/** Which files a project's parts are made of, as far as they have been loaded. */
export class ImportGraph {
  /** What `init()` read. A change here needs a new kernel. */
  readonly setUpFiles: Set<string>
  readonly #supports: Map<string, string[]>
  readonly #tests: Map<string, string[]>
  readonly #definitions: string[]

  constructor(kernel: Kernel, testFiles: string[]) {
    const { config, configFile, root } = kernel
    const filesOf = (source: unknown): string[] => filesOfSource(kernel, source)
    const named = [...Object.values(config.helpers), ...Object.values(config.plugins)].map(entry => entry?.require)
    const scripts = [config.bootstrap, config.teardown, ...toArray(config.hooks), ...toArray(config.require)]
    const definitions = findFiles(config.gherkin?.steps, root)
    const sources = [configFile, config.include.I, ...named, ...scripts, ...definitions]
    this.setUpFiles = new Set(sources.flatMap(source => filesOf(source)))
    this.#supports = new Map(Object.entries(config.include).map(([name, source]) => [name, filesOf(source)]))
    this.#tests = new Map(testFiles.map(file => [file, [file, ...filesOf(file)]]))
    this.#definitions = definitions.flatMap(file => filesOf(file))
  }

  get files(): string[] {
    return [...this.setUpFiles, ...[...this.#supports.values(), ...this.#tests.values()].flat()]
  }

  has(testFile: string): boolean {
    return this.#tests.has(testFile)
  }

  /** The test files that the changed files are part of, or that use a page object that they are part of. */
  affectedBy(changed: ReadonlySet<string>): string[] {
    const isChanged = (files: string[]): boolean => files.some(file => changed.has(file))
    // Page objects are injected by name and not imported, so whatever mentions the name is taken to use one.
    const names = new Set([...this.#supports].filter(([, files]) => isChanged(files)).map(([name]) => name))
    const mentions = (files: string[], name: string): boolean => {
      const pattern = new RegExp(`(?<![\\w$])${escapeRegExp(name)}(?![\\w$])`)
      return files.some(file => pattern.test(readTextLossy(file) ?? ''))
    }
    for (const name of names) for (const [other, files] of this.#supports) if (mentions(files, name)) names.add(other)
    const usesOne = (files: string[]): boolean => [...names].some(name => mentions(files, name))
    const viaDefinitions = usesOne(this.#definitions)
    return [...this.#tests]
      .filter(
        ([file, files]) =>
          isChanged(files) || names.has('I') || usesOne(files) || (viaDefinitions && /\.feature$/i.test(file)),
      )
      .map(([file]) => file)
  }
}

/** The project's files that a path in the config stands for: the file, and all that it is known to import. */
export function filesOfSource({ modules, root }: Kernel, source: unknown): string[] {
  if (typeof source !== 'string') return []
  const found = modules.find(source, root) ?? modules.find(`./${source}`, root)
  if (!found || !existsSync(found)) return []
  const file = realpathSync(found)
  return [file, ...modules.filesOf(file)].filter(path => !/[\\/]node_modules[\\/]/.test(path))
}
