import type { Totals } from '../report-queries.js'
import type { Report } from '../types.js'

/** The parts of the page that `htmlReporter`'s options can turn off. */
export const SHOWN = {
  includeArtifacts: true,
  showSteps: true,
  showSkipped: true,
  showMetadata: true,
  showTags: true,
  showRetries: true,
}
export type Shown = typeof SHOWN

/**
 * What the page reads. The path of a file is `#ID` if the element with that id holds its content, in base 64. Any
 * other is relative to the page.
 */
export interface PageData extends Omit<Report, 'planned'> {
  shown: Shown
  /** Earlier runs, oldest first, if they are kept. */
  history: RunSummary[]
}

export interface RunSummary extends Totals {
  startedAt: number
  duration: number
}
