// Creates, runs and disposes of a kernel many times in one process, and checks that nothing is left.
//
//   node bench/cycles.js [--cycles 1000] [--browser]
//
// Each cycle loads a config file, a helper, a plugin and a page object, and streams a run of CommonJS, ES module and
// TypeScript tests, one of which fails. Every tenth run is cancelled. With --browser each cycle starts Chromium too.
import { createHook } from 'node:async_hooks'
import { execFileSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as delay } from 'node:timers/promises'
import { parseArgs } from 'node:util'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { Codecept } from 'runthrough'

const { values } = parseArgs({ options: { cycles: { type: 'string', default: '1000' }, browser: { type: 'boolean' } } })
const cycles = Number(values.cycles)
if (!Number.isInteger(cycles) || cycles < 20) throw new Error('--cycles takes a whole number, from 20.')
/** A kernel that stayed would cost over 100 kB. */
const MOST_BYTES_PER_CYCLE = 5000

setFlagsFromString('--expose-gc')
const collectGarbage = runInNewContext('gc')

const home = mkdtempSync(join(tmpdir(), 'runthrough-cycles-'))
const [root, temp] = ['project', 'temp'].map(name => join(home, name))
for (const folder of [root, temp]) mkdirSync(folder)
for (const name of ['TMPDIR', 'TEMP', 'TMP']) process.env[name] = temp

const visit = values.browser ? `I.amOnPage('data:text/html,<p>Hello'); I.see('Hello')` : 'I.rest()'
const FILES = {
  'codecept.conf.js': `exports.config = {
    tests: './*_test.*',
    helpers: { Own: { require: './helper.js' }, ${values.browser ? 'Puppeteer: {}' : ''} },
    plugins: { own: { enabled: true, require: './plugin.js' } },
    include: { page: './page.js' },
  }`,
  'helper.js': 'module.exports = class extends Helper { rest() { return new Promise(setImmediate) } }',
  'plugin.js': `const { event, recorder } = require('codeceptjs')
    module.exports = () => event.dispatcher.on(event.test.before, () => recorder.add('seed', () => {}))`,
  'page.js': `const { I } = inject(); module.exports = { open() { ${visit} } }`,
  'a_test.js': `Feature('A'); Scenario('passes', { timeout: 60 }, ({ page }) => { console.log('hello'); page.open() })`,
  'b_test.mjs': `import { Feature, Scenario } from 'runthrough'; Feature('B'); Scenario('fails', () => { throw new Error('no') })`,
  'c_test.ts': `const title: string = 'passes'; Feature('C'); Scenario(title, ({ I }) => I.rest())`,
}
for (const [name, text] of Object.entries(FILES)) writeFileSync(join(root, name), text)

const kernels = []
// Node's list of active resources leaves out the timers that do not keep the process alive.
const timers = new Set()
createHook({
  init: (id, type) => void (type === 'Timeout' && timers.add(id)),
  destroy: id => void timers.delete(id),
}).enable()

async function cycle(number) {
  const codecept = await Codecept.load(root, { silent: true })
  kernels.push(new WeakRef(codecept))
  const cancels = number % 10 === 0
  const run = codecept.stream()
  for await (const { type } of run) if (cancels && type === 'step.start') run.cancel()
  const { stats, cancelled } = await run.result
  await codecept.dispose()
  if (stats.tests !== 3 || (cancels ? !cancelled : stats.passes !== 2)) throw new Error(`Cycle ${number} went wrong.`)
}

/** Children, and the browser's processes, which name its profile folder. */
function processes() {
  const lines = execFileSync('ps', ['-A', '-ww', '-o', 'ppid=,args='], { encoding: 'utf8' }).trim().split('\n')
  return lines.filter(line => Number.parseInt(line, 10) === process.pid || line.includes(temp)).length - 1
}

function leftovers() {
  const emitters = [process, process.stdout, process.stderr]
  const resources = process.getActiveResourcesInfo()
  return {
    listeners: emitters.flatMap(emitter => emitter.eventNames().flatMap(name => emitter.listeners(name))).length,
    timers: timers.size,
    handles: resources.filter(type => !['Timeout', 'Immediate'].includes(type)).length,
    processes: processes(),
    folders: readdirSync(temp).length,
    globals: Object.getOwnPropertyNames(globalThis).length,
  }
}

async function heap() {
  for (let round = 0; round < 3; round++) await delay(20).then(collectGarbage)
  await new Promise(setImmediate)
  return process.memoryUsage().heapUsed
}

try {
  await heap()
  const before = leftovers()
  console.log('cycles  heap (MB)')
  const heaps = []
  for (let number = 1; number <= cycles; number++) {
    await cycle(number)
    if (number % Math.floor(cycles / 10) !== 0) continue
    heaps.push({ number, bytes: await heap() })
    console.log(`${String(number).padStart(6)}  ${(heaps.at(-1).bytes / 1e6).toFixed(2)}`)
  }
  await heap()
  const after = leftovers()
  console.table({ before, after })

  // The first half is when the engine compiles and optimises.
  const [from, to] = [heaps[4], heaps.at(-1)]
  const growth = Math.round((to.bytes - from.bytes) / (to.number - from.number))
  // Two stay, however many there were: the newest, which the package's imports go on meaning, and the first, whose
  // loader evaluated the modules that all share.
  const kept = kernels.slice(0, -1).filter(kernel => kernel.deref()).length
  console.log(
    `Heap growth from cycle ${from.number}: ${growth} bytes a cycle. Earlier kernels still in memory: ${kept}.`,
  )
  const faults = Object.keys(after).filter(name => after[name] > before[name])
  if (kept > 1) faults.push('kernels')
  if (cycles >= 1000 && growth > MOST_BYTES_PER_CYCLE) faults.push('heap')
  console.log(faults.length > 0 ? `Left behind: ${faults.join(', ')}.` : 'Nothing is left.')
  process.exitCode = faults.length > 0 ? 1 : 0
} finally {
  rmSync(home, { recursive: true, force: true })
}
