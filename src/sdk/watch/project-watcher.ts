import { dirname, resolve } from 'node:path'
import type { Kernel } from '../../kernel/kernel.js'
import { ImportGraph } from '../../plugins/default/import-graph.js'
import { FolderWatcher } from './folder-watcher.js'

const SOURCE = /\.([cm]?[jt]sx?|json|feature)$/

/** What has changed on disk since `takeChanges()` was last called. */
export interface ProjectChanges {
  /** The scripts, JSON files and features that were saved, made or removed, as absolute paths. */
  sources: string[]
  /** Whether one of them is part of what `init()` read, such as the config or a helper. That takes a new kernel. */
  needsRestart: boolean
  /** Whether a test file is new, or has changed: itself, in an import or in a page object that it uses. */
  affects(testFile: string): boolean
}

/** Watches a project's files, and tells which tests an edit affects. It keeps the process alive until `close()`. */
export class ProjectWatcher {
  readonly #changed = new Set<string>()
  readonly #folders: FolderWatcher
  #tree: { root: string; outputDir?: string } | undefined
  #graph: ImportGraph | undefined

  /** `onChange` is called once for each burst of changes, with the sources among them. There may be none. */
  constructor(onChange: (sources: string[]) => void) {
    this.#folders = new FolderWatcher(paths => {
      for (const path of paths) this.#changed.add(path)
      this.#watchFolders()
      onChange(paths.filter(path => this.#isSource(path)))
    })
  }

  /** Whether anything has changed since `takeChanges()` was last called. */
  get hasChanges(): boolean {
    return this.#changed.size > 0
  }

  /**
   * Watches an initialised kernel's folder, and the files that it has loaded from elsewhere. Call it again after each
   * run or listing, which may load more. For a project that does not load, pass its folder.
   */
  track(project: Kernel | string, testFiles?: readonly string[]): void {
    if (typeof project === 'string') this.#tree = { root: resolve(project) }
    else {
      const files = testFiles ?? project.inScope(() => project.runner.files.orDefault())
      this.#tree = { root: project.root, outputDir: project.outputDir }
      this.#graph = new ImportGraph(project, [...files])
    }
    this.#watchFolders()
  }

  /** Returns what has changed since the last call. Call `refresh()` on the kernel next, unless it needs a restart. */
  takeChanges(): ProjectChanges {
    const graph = this.#graph
    const sources = [...this.#changed].filter(path => this.#isSource(path))
    const affected = new Set(graph?.affectedBy(this.#changed))
    this.#changed.clear()
    return {
      sources,
      needsRestart: sources.some(path => graph?.setUpFiles.has(path)),
      affects: testFile => affected.has(testFile) || !graph?.has(testFile),
    }
  }

  /** Stops watching. */
  close(): void {
    this.#folders.close()
  }

  #isSource(path: string): boolean {
    const { root, outputDir } = this.#tree ?? {}
    return SOURCE.test(path) && (outputDir === root || dirname(path) !== outputDir)
  }

  #watchFolders(): void {
    if (this.#tree) this.#folders.addTree(this.#tree.root, this.#tree.outputDir)
    for (const folder of new Set(this.#graph?.files.map(dirname))) this.#folders.add(folder)
  }
}
