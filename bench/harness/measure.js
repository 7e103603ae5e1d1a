// Lays a project out on disk, and runs it as a whole process.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { closeSync, mkdirSync, openSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { descendants, peakKilobytes } from './processes.js'
import { PEER_MODULES, ROOT } from './setup.js'

const PROBE = join(import.meta.dirname, 'probe.cjs')
const LONGEST_RUN = 30 * 60_000

/** What each runner's project has in its node_modules, and the program that starts it. */
const RUNNERS = {
  runthrough: { link: ['node_modules/runthrough', ROOT], program: 'node_modules/runthrough/bin/runthrough.js' },
  codeceptjs: { link: ['node_modules', PEER_MODULES], program: 'node_modules/codeceptjs/bin/codecept.js' },
  playwright: { link: ['node_modules', PEER_MODULES], program: 'node_modules/@playwright/test/cli.js' },
  bare: { link: ['node_modules', PEER_MODULES], program: 'script.js' },
}

/** Returns the command that runs the project. A project may name a `program` of its own. */
export function layOut(folder, runner, { files, args, program = RUNNERS[runner].program }) {
  const [link, target] = RUNNERS[runner].link
  const place = name => {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    return join(folder, name)
  }
  for (const [name, text] of Object.entries({ 'package.json': '{ "type": "module" }', ...files })) {
    writeFileSync(place(name), text)
  }
  symlinkSync(target, place(link), 'junction')
  return { folder, args: [program, ...args] }
}

/**
 * Runs a command, with its output going to a file. `megabytes` adds up the peak of each process, and takes in those
 * that are not Node's only with `allProcesses`, since looking for them costs time. `started` gets the child.
 */
export async function measure(node, { folder, args }, { allProcesses = false, started } = {}) {
  const [log, probe] = [join(folder, 'run.log'), join(folder, 'probe.log')]
  writeFileSync(probe, '')
  const output = openSync(log, 'w')
  const env = { ...process.env, NODE_OPTIONS: `--require ${JSON.stringify(PROBE)}`, BENCH_PROBE: probe }
  const peaks = new Map()
  const notePeak = (pid, kilobytes) => peaks.set(pid, Math.max(peaks.get(pid) ?? 0, kilobytes))

  const begun = performance.now()
  const child = spawn(node, args, { cwd: folder, env, stdio: ['ignore', output, output], timeout: LONGEST_RUN })
  const lookAround = () => descendants(child.pid).map(pid => notePeak(pid, peakKilobytes(pid)))
  const watching = allProcesses ? setInterval(lookAround, 25) : undefined
  started?.(child)
  const [code, signal] = await once(child, 'exit').finally(() => clearInterval(watching))
  const seconds = (performance.now() - begun) / 1000
  closeSync(output)

  if (code !== 0) {
    throw new Error(`${args.join(' ')} ended with ${signal ?? code}:\n${readFileSync(log, 'utf8').slice(-3000)}`)
  }
  const reports = readFileSync(probe, 'utf8').split('\n').filter(Boolean).map(JSON.parse)
  for (const { pid, kilobytes } of reports) notePeak(pid, kilobytes)
  return {
    seconds,
    megabytes: [...peaks.values()].reduce((sum, kilobytes) => sum + kilobytes, 0) / 1024,
    steps: reports.reduce((sum, report) => sum + report.steps, 0),
  }
}
