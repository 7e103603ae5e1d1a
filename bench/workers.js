// The speed-up of 2 and 8 workers on a 60 s suite of tests that wait. Usage: node bench/workers.js [ROUNDS]
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { assertPassed, saveFigures, startCommand, writeProject } from './workers/project.js'

const TARGET = 0.85
const rounds = Number(process.argv[2] ?? 3)
/** Twelve features of 5 s each, whose tests take from 0.1 to 1.5 s. */
const WAITS = [300, 100, 1500, 200, 600, 400, 100, 1000, 500, 300]
const features = Array.from({ length: 12 }, () => WAITS.map(ms => `I.waitMs(${ms})`))
const dir = writeProject(features)

const time = async (...flags) => assertPassed(await startCommand(dir, ['run', ...flags]).done, 120).seconds
const median = values => values.toSorted((a, b) => a - b)[values.length >> 1]

const serial = await time()
const figures = [{ workers: 1, timings: false, seconds: serial }]
console.log(`serial                  ${serial.toFixed(2)} s`)
for (const workers of [2, 8]) {
  for (const timings of [false, true]) {
    const runs = []
    // Two workers take long and vary little.
    for (let round = 0; round < (workers === 2 ? 1 : rounds); round++) {
      if (!timings) rmSync(join(dir, 'output'), { recursive: true, force: true })
      runs.push(await time('--workers', `${workers}`))
    }
    const seconds = median(runs)
    const ofIdeal = serial / seconds / workers
    figures.push({ workers, timings, seconds, ofIdeal })
    const name = `${workers} workers, ${timings ? 'with timings' : 'first run'}`.padEnd(24)
    console.log(
      `${name}${seconds.toFixed(2)} s, ${(serial / seconds).toFixed(2)}x, ${(ofIdeal * 100).toFixed(0)}% of ideal`,
    )
    if (timings && ofIdeal < TARGET) process.exitCode = 1
  }
}
saveFigures('workers', figures)
