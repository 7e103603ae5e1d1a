// What the benchmarks of workers and of the queue share: a generated project, and timed commands in it.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { cpus, loadavg, tmpdir } from 'node:os'
import { dirname, join } from 'node:path'

const ROOT = dirname(dirname(import.meta.dirname))
const BIN = join(ROOT, 'bin/runthrough.js')

/** Writes a project with one test file for each list of test bodies. It is removed when the process ends. */
export function writeProject(features, config = '') {
  const dir = mkdtempSync(join(tmpdir(), 'runthrough-bench-'))
  process.on('exit', () => rmSync(dir, { recursive: true, force: true }))
  const write = (name, text) => writeFileSync(join(dir, name), text)
  write('package.json', '{"type":"commonjs"}')
  write(
    'waiter.js',
    'module.exports = class extends Helper { waitMs(ms) { return ms && new Promise(done => setTimeout(done, ms)) } }',
  )
  write(
    'codecept.conf.js',
    `exports.config = { tests: './*_test.js', helpers: { Waiter: { require: './waiter.js' } }, ${config} }`,
  )
  for (const [f, bodies] of features.entries()) {
    const scenarios = bodies.map((body, t) => `Scenario('test ${t}', async ({ I }) => { ${body} })`)
    write(`f${f}_test.js`, [`Feature('feature ${f}')`, ...scenarios].join('\n'))
  }
  return dir
}

/** Starts the command line. `done` resolves to its exit code, its output and the seconds from start to exit. */
export function startCommand(dir, args) {
  const started = performance.now()
  const child = spawn(process.execPath, [BIN, ...args], { cwd: dir, stdio: ['ignore', 'pipe', 'inherit'] })
  let output = ''
  child.stdout.setEncoding('utf8').on('data', chunk => {
    output += chunk
  })
  const done = once(child, 'close').then(([code]) => ({ code, output, seconds: (performance.now() - started) / 1000 }))
  return { child, done, output: () => output }
}

/** A figure counts only if the run did all of its work. */
export function assertPassed(run, count) {
  if (run.code === 0 && run.output.includes(`| ${count} passed `)) return run
  throw new Error(`The run did not pass ${count} tests:\n${run.output.slice(-2000)}`)
}

export function saveFigures(name, figures) {
  const machine = { node: process.version, cores: cpus().length, cpu: cpus()[0]?.model, load: loadavg()[0] }
  const path = join(ROOT, 'output', `bench-${name}.json`)
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, JSON.stringify({ version: 1, machine, figures }, null, 2))
  console.log(`Node ${machine.node}, ${machine.cores} cores, load ${machine.load.toFixed(1)}. Saved to ${path}`)
}
