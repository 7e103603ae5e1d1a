import { randomUUID } from 'node:crypto'
import { copyFile, mkdir, rm } from 'node:fs/promises'
import { dirname, extname, join, resolve } from 'node:path'
import type { BrowserContext, BrowserContextOptions, Page, Video } from 'playwright-core'
import { projectFolders, toError, warn } from '../../../kernel/public.js'
import { artifactName } from '../../files.js'
import { type PlaywrightOptions, recordsVideo, videoSizeOf } from './options.js'

/** The trace, video and HAR file of one context. They are made in a temporary folder, and copied out if wanted. */
export class Artifacts {
  readonly contextOptions: BrowserContextOptions = {}
  readonly #folder: string
  /** The saves to run once the context has closed, by destination path. */
  readonly #pendingSaves = new Map<string, () => Promise<unknown>>()
  #isTracing = false

  constructor(options: PlaywrightOptions, parent: string) {
    this.#folder = join(parent, randomUUID())
    const size = videoSizeOf(options)
    if (recordsVideo(options)) this.contextOptions.recordVideo = { dir: this.#folder, ...(size && { size }) }
    if (!options.recordHar) return
    const path = join(this.#folder, options.recordHar.content === 'attach' ? 'traffic.zip' : 'traffic.har')
    this.contextOptions.recordHar = { ...options.recordHar, path }
  }

  get hasPendingFiles(): boolean {
    return this.#pendingSaves.size > 0
  }

  async startTrace(context: BrowserContext): Promise<void> {
    if (this.#isTracing) return
    this.#isTracing = true
    await context.tracing.start({ screenshots: true, snapshots: true })
  }

  /** Ends the trace, and discards it if no path is given. Returns whether there was one. */
  async stopTrace(context: BrowserContext, path?: string): Promise<boolean> {
    if (!this.#isTracing) return false
    this.#isTracing = false
    await context.tracing.stop(path ? { path } : {})
    return true
  }

  /** Keeps what the options ask for after this outcome, and returns the paths. Only the trace is written at once. */
  async keep(page: Page, options: PlaywrightOptions, title: string, outcome: 'passed' | 'failed') {
    const { root, output } = projectFolders()
    const name = artifactName(title)
    const paths: { trace?: string; video?: string; har?: string } = {}

    const video: Video | null = this.contextOptions.recordVideo ? page.video() : null
    if (video && (outcome === 'failed' || options.keepVideoForPassedTests)) {
      const path = join(resolve(root, options.recordVideo?.dir ?? join(output, 'videos')), `${name}.${outcome}.webm`)
      this.#pendingSaves.set(path, () => video.saveAs(path))
      paths.video = path
    }
    const har = this.contextOptions.recordHar?.path
    if (har) {
      const path = join(output, 'har', name + extname(har))
      this.#pendingSaves.set(path, () => copyFile(har, path))
      paths.har = path
    }
    if (outcome === 'failed' || options.keepTraceForPassedTests) {
      const path = join(output, 'trace', `${name}.${outcome}.zip`)
      if (await this.stopTrace(page.context(), path).catch(error => warnNotSaved(path, error))) paths.trace = path
    }
    return paths
  }

  /** To be called once the context has closed. */
  async savePendingFiles(): Promise<void> {
    for (const [path, save] of this.#pendingSaves) {
      await mkdir(dirname(path), { recursive: true })
        .then(save)
        .catch(error => warnNotSaved(path, error))
    }
    this.#pendingSaves.clear()
    await rm(this.#folder, { recursive: true, force: true }).catch(() => {})
  }
}

function warnNotSaved(path: string, error: unknown): void {
  warn(`${path} could not be saved: ${toError(error).message}`)
}
