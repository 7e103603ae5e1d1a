import type { Report } from '../types.js'

/** The parts of the page that `htmlReporter`'s options can turn off. */
export interface Shown {
  includeArtifacts: boolean
  showSteps: boolean
  showSkipped: boolean
  showMetadata: boolean
  showTags: boolean
  showRetries: boolean
}

/**
 * What the page reads. The path of a file is `#ID` if the element with that id holds its content, in base 64. Any
 * other is relative to the page.
 */
export interface PageData extends Omit<Report, 'planned'> {
  shown: Shown
  /** Earlier runs, oldest first, if they are kept. */
  history: RunSummary[]
}

export interface RunSummary {
  startedAt: number
  duration: number
  passed: number
  failed: number
  flaky: number
  skipped: number
}
