import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { ROOT } from './setup.js'

const FORMAT = 1

export const LATEST = join(ROOT, 'output/bench.json')
export const PUBLISHED = join(ROOT, 'bench/results.json')

export function readRows(path) {
  const stored = existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : {}
  return stored.version === FORMAT ? stored.rows : {}
}

/** Replaces the given rows of a results file, and returns all of its rows. */
export function saveRows(path, given) {
  const rows = { ...readRows(path), ...given }
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, `${JSON.stringify({ version: FORMAT, rows }, null, 2)}\n`)
  return rows
}
