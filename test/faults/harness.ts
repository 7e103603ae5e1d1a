import { execFileSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { logProject } from '../support/log'
import { start, tempFolder } from '../support/project'

export const MODES = ['serial', 'workers', 'embedded']

/** A host as a careful user writes it: it cancels on a signal, always tears down, and ends despite leftover timers. */
const HOST = `
const { Codecept } = require('runthrough')
const controller = new AbortController()
for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => controller.abort())
process.stdout.on('error', () => {})
async function main() {
  const codecept = await Codecept.load(__dirname)
  try {
    await codecept.bootstrap()
    await codecept.run({ signal: controller.signal })
  } finally {
    await codecept.teardown()
  }
  if (codecept.container.result().hasFailed) process.exitCode = 1
}
main()
  .catch(error => { console.error(error); process.exitCode = 1 })
  .then(() => process.stdout.write('', () => process.exit()))`

/** A project that writes every kind of report, and has a temporary folder of its own in which leaks show. */
export function faultProject(files, config = {}, options = {}) {
  const user = logProject(files, { reporters: ['json', 'junit', 'allure', 'html'], ...config }, options)
  const temp = tempFolder('rt-')
  user.write('host.cjs', HOST)
  const launch = (mode, { args = [], env, ...rest } = {}) => {
    const settings = {
      ...rest,
      env: { TMPDIR: temp, NODE_DISABLE_COMPILE_CACHE: '1', ...env },
    }
    if (mode === 'embedded')
      return start(options.node ?? process.execPath, ['host.cjs'], { cwd: user.dir, ...settings })
    return user.start([...(mode === 'workers' ? ['run-workers', '2'] : ['run']), ...args], settings)
  }
  return { ...user, temp, launch, run: (mode, settings) => launch(mode, settings).done }
}

/** A project whose `stallTimeout` holds only once it has started, which on a busy machine can itself take seconds. */
export function stallingAfter(seconds, user) {
  const plugin = `{ name: 'stall', setup: ({ hooks, config }) => hooks.ready.tap('stall', () => { config.stallTimeout = ${seconds} }) }`
  const config = user.read('codecept.conf.js')
  user.write('codecept.conf.js', `${config}\nexports.config.plugins = { ...exports.config.plugins, stall: ${plugin} }`)
  return user
}

/** The helpers of a project with a browser. */
export const withBrowser = (url, options = {}) => ({
  helpers: { Log: { require: './log.cjs' }, Puppeteer: { url, ...options } },
})

/** The text of a test file. Each entry is a title, and the rest of the arguments of its `Scenario`. */
export const scenarios = (entries, head = '') =>
  `const { setTimeout: sleep } = require('node:timers/promises')
  Feature('faults')
  ${head}
  ${entries.map(([title, rest]) => `Scenario(${JSON.stringify(title)}, ${rest})`).join('\n')}`

export const reportOf = user => JSON.parse(user.read('output/report.json'))

/** For each title in the JSON report, the message of its failure, or else its status. */
export const outcomesOf = user =>
  Object.fromEntries(
    reportOf(user).tests.map(({ title, status, attempts }) => [
      title,
      status === 'failed' ? attempts.at(-1).failure.message : status,
    ]),
  )

/** No lost result: each report has each of `titles` exactly once, and all agree on which failed. */
export function expectEveryResult(expect, user, titles) {
  const json = reportOf(user)
  const html = JSON.parse(/id="report">(.*?)<\/script>/s.exec(user.read('output/report.html'))[1])
  const junit = user.read('output/report.xml').split('<testcase name="').slice(1)
  const allure = readdirSync(user.path('output/allure-results'))
    .filter(name => name.endsWith('-result.json'))
    .map(name => JSON.parse(user.read(`output/allure-results/${name}`)))
  const ours = ({ tests }) => tests.map(({ title, status }) => [title, status === 'failed']).sort()
  const others = {
    html: ours(html),
    junit: junit.map(text => [text.slice(0, text.indexOf('"')), text.includes('<failure ')]),
    allure: allure.map(({ name, status }) => [name, ['failed', 'broken'].includes(status)]),
  }
  expect(json.complete).toBe(true)
  expect(json.tests.map(({ title }) => title).sort()).toEqual([...titles].sort())
  // JUnit and Allure list an error outside any test as a numbered case.
  for (const [name, cases] of Object.entries(others))
    expect(cases.filter(([title]) => !/^\d+\) /.test(title)).sort(), name).toEqual(ours(json))
}

/** No leak: no process names the project's temporary folder, and that is empty. After a kill this takes a moment. */
export async function expectNoLeak(expect, { temp }) {
  const leaks = () => [
    ...execFileSync('ps', ['-axww', '-o', 'pid=,args='], { encoding: 'utf8', maxBuffer: 1e8 })
      .split('\n')
      .filter(line => line.includes(temp)),
    ...readdirSync(temp),
  ]
  await expect.poll(leaks, { timeout: 20_000, interval: 100 }).toEqual([])
}
