import type { Totals } from '../report-queries.js'
import type { Report, ReportedFile, ReportedTest } from '../types.js'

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

/** Its path is `#ID` if the element with that id holds its content, in base 64. Any other is relative to the page. */
export interface PageFile extends ReportedFile {
  /** It was not on disk when the report was written. */
  missing?: true
}

export interface PageTest extends ReportedTest {
  /** Set if this has only what the list and the timeline need: the `#ID` of a JSON array, and the whole test's index. */
  batch?: [path: string, index: number]
}

/** What the page reads at once. */
export interface PageData extends Omit<Report, 'planned'> {
  tests: PageTest[]
  shown: Shown
  missingFiles: number
  /** Earlier runs, oldest first, if they are kept. */
  history: RunSummary[]
}

export interface RunSummary extends Totals {
  startedAt: number
  duration: number
}
