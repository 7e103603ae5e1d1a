// What Linux tells of a process and its descendants. Elsewhere, and for a process that has ended, it is nothing.
import { readdirSync, readFileSync } from 'node:fs'

function attempt(read, fallback) {
  try {
    return read()
  } catch {
    return fallback
  }
}

const proc = path => attempt(() => readFileSync(`/proc/${path}`, 'utf8'), '')
const amount = (text, name) => Number(new RegExp(`^${name}:\\s*(\\d+)`, 'm').exec(text)?.[1] ?? 0)

export function descendants(pid) {
  const threads = attempt(() => readdirSync(`/proc/${pid}/task`), [])
  const children = threads.flatMap(thread => proc(`${pid}/task/${thread}/children`).match(/\d+/g) ?? []).map(Number)
  return children.flatMap(child => [child, ...descendants(child)])
}

export const peakKilobytes = pid => amount(proc(`${pid}/status`), 'VmHWM')

/**
 * Shared pages are divided among their users, so that a browser's processes can be added up. Program files are left
 * out, as their share changes with whatever else runs the same program.
 */
export function proportionalKilobytes(pid) {
  const rollup = proc(`${pid}/smaps_rollup`)
  return amount(rollup, 'Pss_Anon') + amount(rollup, 'Pss_Shmem')
}
