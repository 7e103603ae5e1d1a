// Marks a class, beside a plain Puppeteer script that makes the same check with no isolation, limits or reports.
//
//   node bench/marking.js [--submissions 200] [--concurrency N] [--rounds 1]
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { copyFileSync, cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { availableParallelism, cpus, loadavg, tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { text } from 'node:stream/consumers'
import { parseArgs } from 'node:util'
import { descendants, proportionalKilobytes } from './harness/processes.js'

const ROOT = dirname(import.meta.dirname)
const EXAMPLE = join(ROOT, 'examples/marking')

const number = fallback => ({ type: 'string', default: String(fallback) })
const { values } = parseArgs({
  options: { submissions: number(200), concurrency: number(Math.min(availableParallelism(), 8)), rounds: number(1) },
})
const count = Number(values.submissions)
/** Every tenth submission shows the wrong text. */
const isGood = index => index % 10 !== 9
const expected = Array.from({ length: count }, (_, index) => index).filter(isGood).length

/** Runs a contender. Memory is the peak of all its processes together, and is known only on Linux. */
async function measure(cwd, args, passesIn) {
  const started = performance.now()
  const child = spawn(process.execPath, args, { cwd, stdio: ['ignore', 'pipe', 'inherit'] })
  let kilobytes = 0
  const watching = setInterval(() => {
    const sizes = [child.pid, ...descendants(child.pid)].map(proportionalKilobytes)
    const total = sizes.reduce((sum, size) => sum + size)
    kilobytes = Math.max(kilobytes, total)
  }, 1000)
  const [output] = await Promise.all([text(child.stdout), once(child, 'exit')])
  const seconds = (performance.now() - started) / 1000
  clearInterval(watching)
  const passes = passesIn(output)
  if (passes !== expected) throw new Error(`${passes} submissions passed, and not ${expected}:\n${output.slice(-2000)}`)
  return { seconds, megabytes: kilobytes / 1024 }
}

const folder = mkdtempSync(join(tmpdir(), 'runthrough-bench-'))
try {
  copyFileSync(join(EXAMPLE, 'greeting.js'), join(folder, 'greeting.mjs'))
  for (let index = 0; index < count; index++) {
    const source = join(EXAMPLE, 'submissions', isGood(index) ? 'ada' : 'chen')
    cpSync(source, join(folder, 'class', String(index)), { recursive: true })
  }
  const mark = ['mark', 'greeting.mjs', '--page', 'class/*', '--concurrency', values.concurrency]
  const marks = () => JSON.parse(readFileSync(join(folder, 'marks/marks.json'), 'utf8')).submissions
  const show = (name, { seconds, megabytes }) =>
    console.log(`${name.padEnd(18)}${seconds.toFixed(1).padStart(7)} s${megabytes.toFixed(0).padStart(7)} MB`)

  console.log(`${count} submissions, ${values.concurrency} at once, on ${availableParallelism()} × ${cpus()[0].model}`)
  console.log(`Node ${process.versions.node}, load average ${loadavg()[0].toFixed(1)}`)
  for (let round = 0; round < Number(values.rounds); round++) {
    const ours = await measure(
      folder,
      [join(ROOT, 'bin/runthrough.js'), ...mark],
      () => marks().filter(each => each.passed).length,
    )
    show('runthrough mark', ours)
    const plain = await measure(
      folder,
      [join(import.meta.dirname, 'marking-plain.js'), 'class', values.concurrency],
      Number,
    )
    show('plain Puppeteer', plain)
    const ratio = key => `${(ours[key] / plain[key]).toFixed(2)}×`
    console.log(`${'ratio'.padEnd(18)}${ratio('seconds').padStart(9)}${ratio('megabytes').padStart(10)}`)
  }
} finally {
  rmSync(folder, { recursive: true, force: true })
}
