import { existsSync } from 'node:fs'
import { mkdir, mkdtemp, readdir, rename, rm } from 'node:fs/promises'
import { basename, dirname, extname, isAbsolute, join, resolve } from 'node:path'
import { invalidArgument, projectFolders, RunthroughError, safeName, saveFile } from '../../kernel/public.js'
import { unsupported } from '../drivers/capabilities.js'
import { isBelow } from '../files.js'
import type { LocatorInput } from '../locators/locator.js'
import type { WebOptions } from '../options.js'
import { attach } from '../page/attach.js'
import { textOf } from '../page/checks.js'
import { seconds } from '../page/explain.js'
import { click } from '../page/input.js'
import type { WebSession } from '../session/session.js'
import { WebBase } from './base.js'

function existingFile(given: string): string {
  const { root } = projectFolders()
  // CodeceptJS reads even "/data/a.png" as a path in the project.
  const path = [join(root, given), resolve(root, given)].find(existsSync)
  if (path) return path
  throw new RunthroughError(`File at ${resolve(root, given)} can not be found on local system`, {
    code: 'FILE_NOT_FOUND',
    hint: 'The path is relative to the folder of the config file.',
  })
}

/** As in CodeceptJS, a bare name is in the output folder and a path is relative to the project. */
function screenshotPath(fileName: string): string {
  const { root, output } = projectFolders()
  const name = textOf(fileName)
  return resolve(/[/\\]/.test(name) && !name.startsWith('record_') ? root : output, name)
}

/** Resolves a path against the output folder, and refuses one that leads out of it. */
export function inOutputFolder(name: string, hint?: string): string {
  const { output } = projectFolders()
  const path = isAbsolute(name) && isBelow(output, name) ? name : join(output, name)
  if (!isBelow(output, path)) throw invalidArgument(`"${name}" is not inside the output folder.`, hint)
  return path
}

async function downloadTo(helper: WebBase, session: WebSession, folder: string): Promise<void> {
  if (!session.context.downloadTo) throw unsupported(helper._driverName, 'downloads')
  return session.wait(session.context.downloadTo(folder))
}

/** Files and screenshots */
export class FileSteps<Options extends WebOptions = WebOptions> extends WebBase<Options> {
  /** Gives one file or several to a file input, a drop zone, or a button that opens the file picker. Paths are relative to the project. */
  async attachFile(field: LocatorInput, path: string | string[], context?: LocatorInput | null): Promise<void> {
    const paths = [path].flat().map(textOf).map(existingFile)
    const view = await this._view()
    await attach(view, view.subject(field, 'field', context), paths)
  }

  /** Empties a folder inside the output folder, and saves later downloads there. */
  async handleDownloads(folder = 'downloads'): Promise<void> {
    const path = inOutputFolder(folder, 'This step empties the folder, so it takes no other.')
    const { session } = await this._view()
    await rm(path, { recursive: true, force: true })
    await mkdir(path, { recursive: true })
    await downloadTo(this, session, path)
    session.downloadFolder = path
    session.expectsDownloads = true
  }

  /** Clicks, waits for the download, saves it in the output folder and returns its file name. */
  async downloadFile(locator: LocatorInput, customName?: string): Promise<string> {
    const view = await this._view()
    const { session } = view
    const { output } = projectFolders()
    await mkdir(output, { recursive: true })
    const folder = await mkdtemp(join(output, '.download-'))
    try {
      await downloadTo(this, session, folder)
      await click(view, view.subject(locator, 'clickable'))
      const isWhole = (names: string[]) =>
        names.length > 0 && !names.some(name => /\.(crdownload|part)$|^\.(com|org)\./.test(name))
      const list = () => readdir(folder)
      await session.poll(list, names => names.length, Math.max(view.autoWait, this.options.waitForTimeout))
      const ms = (await list()).length ? this._waitTime(null, this.options.getPageTimeout || Infinity) : 0
      const names = await session.poll(list, isWhole, ms)
      const [saved = ''] = names
      if (!isWhole(names)) {
        const problem = saved ? `The download did not finish in ${seconds(ms)}.` : 'The click started no download.'
        throw new RunthroughError(problem, { code: 'NO_DOWNLOAD' })
      }
      const name = customName ? safeName(customName) + (extname(customName) ? '' : extname(saved)) : saved
      await rename(join(folder, saved), join(output, name))
      return name
    } finally {
      await downloadTo(this, session, session.downloadFolder ?? join(output, 'downloads')).catch(() => {})
      await rm(folder, { recursive: true, force: true })
    }
  }

  /** Saves a PNG of the viewport or of the whole page. A bare file name goes into the output folder. */
  async saveScreenshot(fileName: string, fullPage?: boolean): Promise<void> {
    const path = screenshotPath(fileName)
    const { session } = await this._view()
    const picture = await session.screenshot(fullPage || session.options.fullPageScreenshots)
    saveFile(path, picture)
    if (this.activeSessionName)
      saveFile(join(dirname(path), `${safeName(this.activeSessionName)}_${basename(path)}`), picture)
  }

  /** Saves a PNG of each `session()` that can still draw one, and returns the paths by name. */
  async _saveSessionScreenshots(
    pathOf: (session: string) => string,
    fullPage = false,
  ): Promise<Record<string, string>> {
    const saved: Record<string, string> = {}
    for (const [name, session] of this._sessions) {
      const picture = name && (await session.screenshot(fullPage).catch(() => undefined))
      if (!picture) continue
      saved[name] = pathOf(name)
      saveFile(saved[name], picture)
    }
    return saved
  }

  /** Saves a PNG of one element. */
  async saveElementScreenshot(locator: LocatorInput, fileName: string): Promise<void> {
    const path = screenshotPath(fileName)
    const view = await this._view()
    const subject = view.subject(locator)
    await view.requireVisible(subject)
    const [element] = await view.handles([await view.bestId(subject)])
    if (!element) throw await view.failure(subject, { state: 'missing' })
    saveFile(path, await view.session.wait(element.screenshot()))
  }
}
