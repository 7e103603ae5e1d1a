import { mkdirSync, readdirSync, rmSync } from 'node:fs'
import { basename, join, relative, resolve, sep } from 'node:path'
import type { Page } from 'puppeteer-core'
import type { Kernel } from '../../kernel/public.js'
import { maskSecrets, poll, RunthroughError, safeName, saveFile, toError, withDeadline } from '../../kernel/public.js'
import type { PageLogEntry } from './types.js'

/** How long a page that is navigating, or hangs, may delay the capture of its HTML or screenshot. */
const CAPTURE_MS = 10_000

/** The file's name, or its path where another spec has the same name. */
function folderName({ testFiles, root }: Kernel, file: string): string {
  const isShared = testFiles.some(other => other !== file && basename(other) === basename(file))
  if (!isShared) return basename(file)
  const parts = relative(root, file).split(sep)
  return join(...parts.map(part => safeName(part)))
}

/** The log folder of one spec. */
export class SpecLogs {
  readonly #folder: string
  readonly #report = ['Runthrough spec report, format 1']
  #stepFolder: string
  #screenshots = 0

  constructor(kernel: Kernel, file: string) {
    const logDir = kernel.opts.logDir ?? kernel.config.specs?.logDir ?? 'logs'
    this.#folder = resolve(kernel.root, logDir, folderName(kernel, file))
    this.#stepFolder = this.#folder
    try {
      mkdirSync(this.#folder, { recursive: true })
    } catch (cause) {
      const hint = 'Choose another folder with --logDir.'
      throw new RunthroughError(`The log folder ${this.#folder} cannot be made.`, { code: 'LOG_FOLDER', hint, cause })
    }
    // Only what an earlier run wrote is removed.
    for (const name of readdirSync(this.#folder))
      if (/^(step-\d+|report\.log)$/.test(name)) rmSync(join(this.#folder, name), { recursive: true })
  }

  note(...lines: string[]): void {
    this.#report.push(...lines)
  }

  /** Returns the path. */
  saveReport(): string {
    return this.#write(join(this.#folder, 'report.log'), `${this.#report.join('\n')}\n`)
  }

  startStep(number: number): void {
    this.#stepFolder = join(this.#folder, `step-${number}`)
    this.#screenshots = 0
    mkdirSync(this.#stepFolder, { recursive: true })
  }

  async saveHtml(page: Page, name: string): Promise<void> {
    const html = await this.#capture(page, name, () => page.content())
    if (html !== undefined) this.#write(join(this.#stepFolder, name), html)
  }

  /** Returns the path, or undefined if no screenshot could be taken. */
  async saveScreenshot(page: Page): Promise<string | undefined> {
    const path = join(this.#stepFolder, 'screenshot.png')
    const screenshot = await this.#capture(page, 'screenshot.png', () => takeScreenshot(page))
    if (screenshot) saveFile(path, screenshot)
    return screenshot && path
  }

  /** A screenshot that a step asks for. */
  async saveExtraScreenshot(page: Page, name = String(++this.#screenshots)): Promise<string> {
    const path = join(this.#stepFolder, `screenshot-${safeName(String(name))}.png`)
    saveFile(path, await takeScreenshot(page))
    return path
  }

  saveEvents(entries: PageLogEntry[]): void {
    const files = { 'console.log': '', 'errors.log': '', 'requests.log': '' }
    for (const entry of entries) {
      const name = entry.type === 'console' ? 'console.log' : entry.type === 'error' ? 'errors.log' : 'requests.log'
      files[name] += `${describeEntry(entry)}\n`
    }
    for (const [name, text] of Object.entries(files)) this.#write(join(this.#stepFolder, name), text)
  }

  #write(path: string, text: string): string {
    saveFile(path, maskSecrets(text))
    return path
  }

  /** A failed capture is logged, and does not fail the spec. It is retried, since a navigation may interrupt it. */
  async #capture<T>(page: Page, name: string, read: () => Promise<T>): Promise<T | undefined> {
    let value: T | undefined
    let problem = ''
    const attempt = async (): Promise<boolean> => {
      try {
        value = await withDeadline(read(), { ms: CAPTURE_MS, error: () => new Error('the page did not answer') })
      } catch (error) {
        problem = toError(error).message
      }
      return value !== undefined || page.isClosed()
    }
    await poll(attempt, () => 500).catch(() => {})
    if (value === undefined) this.note(`  No ${name}: ${problem}`)
    return value
  }
}

function takeScreenshot(page: Page): Promise<Uint8Array> {
  return page.screenshot({ fullPage: true, optimizeForSpeed: true })
}

export function describeEntry(entry: PageLogEntry): string {
  switch (entry.type) {
    case 'console':
      return `${entry.level}: ${entry.text}`
    case 'error':
      return entry.message
    case 'request':
      return `${entry.method} ${entry.url}${entry.postData ? ` ${entry.postData}` : ''}`
    case 'response':
      return `${entry.status} ${entry.url}`
    case 'requestfailed':
      return `${entry.errorText} ${entry.url}`
  }
}
