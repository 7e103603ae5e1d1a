import type { LocatorInput } from '../../../web/locators/locator.js'

/** How far two pictures may differ. */
export interface ScreenshotTolerance {
  /** How far a pixel's colour may differ, from 0 (not at all) to 1 (black for white). Default: 0.1. */
  threshold?: number | undefined
  /** How many pixels may differ by more than that. Default: 0. */
  maxDiffPixels?: number | undefined
  /** The same as a share of all pixels, from 0 to 1. With both, the stricter one holds. */
  maxDiffPixelRatio?: number | undefined
}

/** The config's `snapshots` section. */
export interface SnapshotsConfig extends ScreenshotTolerance {
  /** Where baselines are kept, relative to the project. Default: `./snapshots`. */
  folder?: string | undefined
}

/** The options of `I.seeScreenshot`. */
export interface ScreenshotOptions extends ScreenshotTolerance {
  /** The element to picture. Default: the element of the `within`, or else the viewport. */
  locator?: LocatorInput | undefined
  /** Each match of these is painted over. */
  mask?: LocatorInput | LocatorInput[] | undefined
  /** Pictures the whole document. Default: false. */
  fullPage?: boolean | undefined
}

/** The options of `I.seeAriaSnapshot`. */
export interface AriaSnapshotOptions {
  /** Nothing may be left out: no node, name, state or property. Default: false. */
  exact?: boolean | undefined
}

/** An ARIA snapshot that is kept in a file. Give `name` or `file`. */
export interface AriaSnapshotFile extends AriaSnapshotOptions {
  /** A baseline's name, as for `I.seeScreenshot`. */
  name?: string | undefined
  /** The path of a file of the project's, or else a baseline's name. */
  file?: string | undefined
}

/** What a failed check saw, which can become its baseline. Paths are absolute. */
export interface PendingSnapshot {
  /** Tells it from the others. */
  id: string
  /** Which check it is from. The files of a `screenshot` are PNG, and those of `aria` are YAML. */
  kind: 'screenshot' | 'aria'
  /** The name that the step was given. */
  name: string
  /** The test. Its file is relative to the project. */
  test: { uid: string; suite: string; title: string; file: string; line?: number | undefined }
  /** The file that accepting writes. */
  baseline: string
  /** Whether that file is still missing. */
  isNew: boolean
  /** The file with what the check saw. */
  actual: string
  /** A picture of the pixels that differ, if there was a baseline to compare with. */
  difference?: string | undefined
}

/** Where to look for pending snapshots. */
export interface PendingOptions {
  /** Folders that hold the output of runs, at any depth, such as that of CI shards. Default: the output folder. */
  from?: string | string[] | undefined
}

/** What a failed check leaves in `test.records.snapshots`. `actual` and `difference` are keys of the test's artifacts. */
export interface SnapshotRecord extends Pick<PendingSnapshot, 'kind' | 'name' | 'actual' | 'difference'> {
  /** Relative to the project. */
  baseline: string
}
