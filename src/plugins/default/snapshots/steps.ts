import { expectedName } from '../../../assertions/arguments.js'
import type { Kernel } from '../../../kernel/public.js'
import { pagesOf } from '../../../web/api/pages.js'
import type { LocatorInput } from '../../../web/locators/locator.js'
import { Baseline, type Writers } from './baseline.js'
import { baselinePath, settingsOf } from './folder.js'
import type { AriaSnapshotFile, AriaSnapshotOptions, ScreenshotOptions } from './types.js'

/** Snapshots */
export class SnapshotSteps {
  readonly #kernel: Kernel
  readonly #writers: Writers = new Map()

  /** @internal */
  constructor(kernel: Kernel) {
    this.#kernel = kernel
    kernel.events.on('global.before', () => this.#writers.clear())
  }

  /** The ARIA tree of the page or of an element, as YAML. */
  async grabAriaSnapshot(locator?: LocatorInput | null): Promise<string> {
    const { grabAria } = await import('./aria.js')
    return grabAria(await pagesOf(this.#kernel).current(), locator ?? undefined)
  }

  /** Checks the ARIA tree of the page or of an element against a snapshot in YAML, or one in a file. By default the snapshot may leave things out. */
  async seeAriaSnapshot(
    expected: string | AriaSnapshotFile,
    locator?: LocatorInput | AriaSnapshotOptions | null,
    options?: AriaSnapshotOptions,
  ): Promise<void> {
    const kernel = this.#kernel
    const stepIsExact = kernel.store.stepOptions?.exact
    const { checkAria, requestOf } = await import('./aria.js')
    const request = requestOf(expected, locator, options, stepIsExact)
    await checkAria(kernel, this.#writers, await pagesOf(kernel).current(), request)
  }

  /** Checks a picture of the viewport, the whole page or an element against the baseline of this name. */
  async seeScreenshot(name: string, options: ScreenshotOptions = {}): Promise<void> {
    const kernel = this.#kernel
    const { checkedOptions, checkScreenshot, decode } = await import('./screenshot.js')
    const settings = settingsOf(kernel)
    const checked = checkedOptions(options, settings)
    const bare = expectedName(name).replace(/\.png$/i, '')
    const page = await pagesOf(kernel).current()
    const path = baselinePath(kernel, settings.folder, bare, `.${page.session.browser}-${process.platform}.png`)
    const baseline = new Baseline(kernel, this.#writers, { kind: 'screenshot', name: bare, path }, decode)
    await checkScreenshot(page, bare, baseline, checked)
  }
}
