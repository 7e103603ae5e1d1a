import { relative } from 'node:path'
import { projectFolders } from '../../base/ambient.js'
import { invalidArgument } from '../../base/errors.js'
import { toArray } from '../../base/objects.js'
import { Helper } from '../../container/helper.js'
import { currentKernel } from '../../kernel/facades.js'
import { toPlainData } from '../../model/plain-data.js'
import type { Test } from '../../model/test.js'
import { mochaOf } from './facade.js'

/** What `I.addMochawesomeContext()` takes. */
export type MochawesomeContext = string | { title: string; value: unknown }

/** The options of the `Mochawesome` helper. */
export interface MochawesomeOptions {
  /** Leaves the screenshot of a failed test out of the report. */
  disableScreenshots?: boolean
  /** Accepted for CodeceptJS's sake. Each screenshot has a name of its own anyway. */
  uniqueScreenshotNames?: boolean
}

/** Adds strings, links and the screenshot of a failure to a test in mochawesome's report. */
export class Mochawesome extends Helper<MochawesomeOptions> {
  addMochawesomeContext(context: MochawesomeContext): void {
    const { store, output } = currentKernel()
    if (typeof context !== 'string' && typeof context?.title !== 'string') {
      throw invalidArgument('addMochawesomeContext takes a text, or { title, value }.')
    }
    if (store.currentTest) add(store.currentTest, context)
    else output.warn('addMochawesomeContext was called outside a test, and adds nothing to the report there.')
  }

  override _after(test?: Test): void {
    const screenshot = test?.artifacts.screenshot
    if (!test?.failure || !screenshot || this.options.disableScreenshots) return
    const { reportDir = projectFolders().output } = mochaOf(currentKernel()).options.reporterOptions
    add(test, relative(String(reportDir), screenshot))
  }
}

/** In `meta`, so that it comes back from a worker. */
function add({ meta }: Test, context: MochawesomeContext): void {
  meta.mochawesomeContext = [...toArray(meta.mochawesomeContext), toPlainData(context)]
}
