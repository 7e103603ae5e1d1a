import { existsSync } from 'node:fs'
import { saveFile, warn } from '../../kernel/public.js'
import { readJson } from '../files.js'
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
  const stored = existsSync(path) ? readJson<{ version: number; runs: RunSummary[] }>(path) : { version: 1, runs: [] }
  if (stored?.version !== 1 || !Array.isArray(stored.runs)) {
    warn(`${path} is not a history file of this version, so no history is kept. Move it away to start one.`)
    return []
  }
  const earlier = stored.runs.filter(run => run.startedAt !== report.startedAt)
  const runs = [...earlier, summaryOf(report)].slice(-Math.max(1, maxRuns))
  save(path, { runs })
  return runs.slice(0, -1)
}
