import { randomUUID } from 'node:crypto'
import { mkdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { type Kernel, type Step, valueWithin } from '../../kernel/public.js'
import type { Page } from '../../web/api/types.js'
import { runningBrowser } from '../../web/browser-helper.js'
import { withSecretsCovered } from './cover.js'
import type { RecordSettings } from './options.js'

const LIMIT_MS = 5000

/** A PNG of the page after a step, unless the step is ignored or the page does not answer. */
export async function pictureAfter(
  kernel: Kernel,
  { name }: Step,
  page: Page | undefined,
  { ignoreSteps, fullPage, folder }: RecordSettings,
): Promise<Uint8Array | undefined> {
  if (ignoreSteps.some(rule => name.search(new RegExp(rule)) >= 0)) return undefined
  const taking = page
    ? withSecretsCovered(kernel, () => page.screenshot({ fullPage }))
    : byHelper(kernel, folder, fullPage)
  return valueWithin(taking, LIMIT_MS).catch(() => undefined)
}

/** For a helper from a package, which the page API does not reach. */
async function byHelper(kernel: Kernel, folder: string, fullPage: boolean): Promise<Uint8Array | undefined> {
  const helper = runningBrowser(kernel)
  if (!helper) return undefined
  const path = join(folder, `${randomUUID()}.png`)
  mkdirSync(folder, { recursive: true })
  try {
    await helper.saveScreenshot(path, fullPage)
    return readFileSync(path)
  } finally {
    rmSync(path, { force: true })
  }
}
