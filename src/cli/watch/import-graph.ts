import { existsSync, realpathSync } from 'node:fs'
import { findFiles } from '../../base/glob.js'
import { toArray } from '../../base/objects.js'
import { escapeRegExp } from '../../base/text.js'
import { readTextLossy } from '../../base/text-files.js'
import type { Codecept } from '../../index.js'

/** Which files a project's parts are made of, as far as they have been loaded. */
export class ImportGraph {
  /** What `init()` read. A change here needs a new kernel. */
  readonly setUpFiles: Set<string>
  readonly #supports: Map<string, string[]>
  readonly #tests: Map<string, string[]>
  readonly #definitions: string[]

  constructor(
    private readonly codecept: Codecept,
    testFiles: string[],
  ) {
    const { config, configFile, root } = codecept
    const named = [...Object.values(config.helpers), ...Object.values(config.plugins)].map(entry => entry?.require)
    const scripts = [config.bootstrap, config.teardown, ...toArray(config.hooks), ...toArray(config.require)]
    const definitions = findFiles(config.gherkin?.steps, root)
    const sources = [configFile, config.include.I, ...named, ...scripts, ...definitions]
    this.setUpFiles = new Set(sources.flatMap(source => this.#filesOf(source)))
    this.#supports = new Map(Object.entries(config.include).map(([name, source]) => [name, this.#filesOf(source)]))
    this.#tests = new Map(testFiles.map(file => [file, [file, ...this.#filesOf(file)]]))
    this.#definitions = definitions.flatMap(file => this.#filesOf(file))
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

  #filesOf(source: unknown): string[] {
    if (typeof source !== 'string') return []
    const { loader, root } = this.codecept
    const found = loader.find(source, root) ?? loader.find(`./${source}`, root)
    if (!found || !existsSync(found)) return []
    const file = realpathSync(found)
    return [file, ...loader.filesOf(file)].filter(path => !/[\\/]node_modules[\\/]/.test(path))
  }
}
