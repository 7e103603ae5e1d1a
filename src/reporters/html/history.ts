import { readJsonFile, saveFile, toError, warn } from '../../kernel/public.js'
import { totalsOf } from '../report-queries.js'
import type { Report } from '../types.js'
import type { RunSummary } from './data.js'

const summaryOf = ({ startedAt, duration, tests }: Report): RunSummary => ({ startedAt, duration, ...totalsOf(tests) })

function save(path: string, content: object): void {
  saveFile(path, JSON.stringify({ version: 1, ...content }, null, 2))
}

export function exportStats(path: string, report: Report): void {
  save(path, summaryOf(report))
}

/** Adds the run to a history file, and returns the runs before it. A file that is not understood is left alone. */
export function addToHistory(path: string, report: Report, maxRuns: number): RunSummary[] {
  let stored: { version: number; runs: RunSummary[] }
  try {
    stored = (readJsonFile(path) ?? { version: 1, runs: [] }) as typeof stored
    if (stored.version !== 1 || !Array.isArray(stored.runs))
      throw new Error(`${path} is not a history file of this version.`)
  } catch (error) {
    warn(`${toError(error).message} No history is kept. Move the file away to start one.`)
    return []
  }
  const earlier = stored.runs.filter(run => run.startedAt !== report.startedAt)
  const runs = [...earlier, summaryOf(report)].slice(-Math.max(1, maxRuns))
  save(path, { runs })
  return runs.slice(0, -1)
}
