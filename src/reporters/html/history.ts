import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { warn } from '../../kernel/public.js'
import { totalsOf } from '../read.js'
import type { Report } from '../types.js'
import type { RunSummary } from './data.js'

const summaryOf = ({ startedAt, duration, tests }: Report): RunSummary => ({ startedAt, duration, ...totalsOf(tests) })

function save(path: string, content: object): void {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, JSON.stringify({ version: 1, ...content }, null, 2))
}

export function exportStats(path: string, report: Report): void {
  save(path, summaryOf(report))
}

/** Adds the run to a history file, and returns the runs before it. A file that is not understood is left alone. */
export function addToHistory(path: string, report: Report, most: number): RunSummary[] {
  const known = existsSync(path) ? read(path) : []
  if (!known) {
    warn(`${path} is not a history file of this version, so no history is kept. Move it away to start one.`)
    return []
  }
  const runs = [...known.filter(run => run.startedAt !== report.startedAt), summaryOf(report)].slice(-Math.max(1, most))
  save(path, { runs })
  return runs.slice(0, -1)
}

function read(path: string): RunSummary[] | undefined {
  try {
    const { version, runs } = JSON.parse(readFileSync(path, 'utf8'))
    return version === 1 && Array.isArray(runs) ? runs : undefined
  } catch {
    return undefined
  }
}
