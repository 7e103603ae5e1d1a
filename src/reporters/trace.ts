import { mkdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import type { Attachment, Kernel, Step, Test } from '../kernel/public.js'
import {
  RunthroughError,
  realClock,
  saveFile,
  shortHash,
  stepContext,
  toArray,
  withDeadline,
} from '../kernel/public.js'
import { type BrowserHelper, runningBrowser } from '../web/browser-helper.js'
import { TRACE_SCREENSHOT } from './convert.js'
import { attemptName, contentTypeOf } from './files.js'

interface TraceOptions {
  mode: true | 'on' | 'retain-on-failure'
  /** Names of steps to take no screenshot after. */
  ignoreSteps?: (string | RegExp)[]
  fullPage?: boolean
  /** The default is the output folder. */
  folder?: string
}

const SCREENSHOT_TIMEOUT_MS = 5000

/** Gives each step a screenshot of the page after it, as an attachment, and turns the HTML report on. */
export function traceSteps(kernel: Kernel, { mode, ignoreSteps = [], fullPage = false, folder }: TraceOptions): void {
  if (![true, 'on', 'retain-on-failure'].includes(mode)) {
    throw new RunthroughError(`"${mode}" is not a way to trace.`, {
      code: 'INVALID_FLAG',
      hint: 'Use on, off or retain-on-failure.',
    })
  }
  const { hooks, events, store } = kernel
  const folderOf = (test: Test): string => join(folder ?? kernel.outputDir, 'trace', attemptName(test))
  const isIgnored = ({ name }: Step): boolean =>
    name === 'say' || ignoreSteps.some(rule => name.search(new RegExp(rule)) >= 0)
  const screenshotMs = new WeakMap<Step, number>()
  let traced: Step[] = []
  let unfinished: Step | undefined
  const isReportInFolder = folder && !kernel.reporters.chosen().has('html')
  kernel.reporters.enable('html', isReportInFolder ? { output: join(folder, 'report.html') } : {})

  const capture = async (step: Step, test: Test): Promise<void> => {
    const helper = runningBrowser(kernel)
    if (!helper || store.currentTest !== test) return
    const started = realClock.dateNow()
    const path = await withDeadline(saveScreenshot(helper, folderOf(test), fullPage), {
      ms: SCREENSHOT_TIMEOUT_MS,
    }).catch(() => {})
    screenshotMs.set(step, realClock.dateNow() - started)
    if (!path || store.currentTest !== test) return
    const screenshot = { name: TRACE_SCREENSHOT, path, contentType: contentTypeOf(path) }
    step.opts = { ...step.opts, attachments: [...toArray(step.opts.attachments), screenshot] }
    traced.push(step)
  }

  hooks.wrapStep.tap('trace', (next, step) => {
    const test = store.currentTest
    if (!test || isIgnored(step)) return next
    return () => {
      const { signal } = stepContext()
      // A step that a timeout cuts off must fail at once, so its screenshot is taken with the test's failure.
      unfinished = step
      return next().finally(() => {
        if (signal.aborted) return undefined
        unfinished = undefined
        return capture(step, test)
      })
    }
  })
  hooks.failure.tapPromise('trace', async (_failure, test) => {
    if (unfinished) await capture(unfinished, test)
  })
  // A step's duration excludes its screenshot.
  events.prependListener('step.finish', step => {
    step.endTime -= screenshotMs.get(step) ?? 0
  })
  hooks.wrapAttempt.tap('trace', (next, test) => async () => {
    traced = []
    unfinished = undefined
    rmSync(folderOf(test), { recursive: true, force: true })
    await next()
    if (mode !== 'retain-on-failure' || test.state === 'failed') return
    rmSync(folderOf(test), { recursive: true, force: true })
    for (const { opts } of traced)
      opts.attachments = (opts.attachments as Attachment[]).filter(({ name }) => name !== TRACE_SCREENSHOT)
  })
}

/** A screenshot is named after its content, so steps that leave the page as it was share one file. */
async function saveScreenshot(helper: BrowserHelper, folder: string, fullPage: boolean): Promise<string> {
  mkdirSync(folder, { recursive: true })
  const jpeg = await helper.page?.screenshot({ type: 'jpeg', quality: 70, fullPage })
  const image = jpeg ?? (await screenshotByHelper(helper, join(folder, 'next.png'), fullPage))
  const path = join(folder, `${shortHash(image, 12)}.${jpeg ? 'jpg' : 'png'}`)
  saveFile(path, image)
  return path
}

async function screenshotByHelper(helper: BrowserHelper, path: string, fullPage: boolean): Promise<Uint8Array> {
  await helper.saveScreenshot(path, fullPage)
  const image = readFileSync(path)
  rmSync(path)
  return image
}
