import { statSync } from 'node:fs'
import { basename, extname, relative, resolve } from 'node:path'
import { RunthroughError } from '../base/errors.js'
import { findFiles } from '../base/glob.js'
import { isInside } from '../base/paths.js'
import { didYouMean } from '../base/suggest.js'
import type { KernelForRunner } from './context.js'

const statOf = (path: string) => statSync(path, { throwIfNoEntry: false })

/** A kernel's list of test files. Patterns are matched when the list is read, so plugins that load late have a say. */
export class TestFiles {
  /** `undefined` stands for the config's own patterns. */
  readonly #patterns = new Set<string | undefined>()
  #assigned: string[] = []
  #found: string[] | undefined
  #explicit = false

  constructor(private readonly kernel: KernelForRunner) {}

  get list(): string[] {
    this.#found ??= [
      ...new Set([...this.#assigned, ...[...this.#patterns].flatMap(pattern => this.match(pattern))]),
    ].sort()
    return this.#found
  }

  set list(files: string[]) {
    this.#patterns.clear()
    this.#assigned = files.map(file => resolve(this.kernel.root, file))
    this.#explicit = true
    this.refresh()
  }

  refresh(): void {
    this.#found = undefined
  }

  add(pattern: string | undefined): void {
    this.#explicit = true
    this.#patterns.add(pattern)
    this.refresh()
  }

  /** The list, after adding `pattern` to it if `add` was never called. */
  orDefault(pattern?: string): string[] {
    if (!this.#explicit && !this.#patterns.has(pattern)) {
      this.#patterns.add(pattern)
      this.refresh()
    }
    return this.list
  }

  match(pattern: string | undefined): string[] {
    const { config, root, hooks } = this.kernel
    return hooks.findFiles.call(findFiles(pattern ?? config.tests, root), pattern)
  }

  /** Warns of each of the list's patterns that matches no file, as the other patterns would hide that. */
  warnOfUnmatched(): void {
    const { config, root } = this.kernel
    for (const pattern of this.#patterns)
      findFiles(pattern ?? config.tests, root, { setting: pattern === undefined ? 'tests' : 'loadTests()' })
  }

  /** The files that a user means by a path, a folder, a pattern or a bare file name. */
  named(name: string, mayBeNone = false): string[] {
    const { root } = this.kernel
    const paths = [resolve(root, name), resolve(name)]
    const file = paths.find(path => statOf(path)?.isFile())
    if (file) return [file]
    const known = this.orDefault()
    const isMeant = (path: string): boolean =>
      paths.some(folder => isInside(folder, path)) || [basename(path), basename(path, extname(path))].includes(name)
    const found = known.some(isMeant) ? known.filter(isMeant) : this.match(name)
    if (found.length > 0 || mayBeNone) return found
    const suggestion = didYouMean(
      name,
      known.flatMap(path => [relative(root, path), basename(path)]),
    )
    throw new RunthroughError(`No test file matches "${name}" in ${root}.${suggestion}`, { code: 'NO_TESTS' })
  }
}
