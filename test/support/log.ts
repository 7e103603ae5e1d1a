import { configFile, project } from './project'

/** A helper whose steps print what they do, as `[text]`. */
export const LOG_HELPER = `
const { setTimeout: sleep } = require('node:timers/promises')
const tries = {}
module.exports = class Log extends require('codeceptjs').Helper {
  async note(text, ms) { if (ms) await sleep(ms); console.log('[' + text + ']'); return text }
  boom(message = 'boom') { throw new Error(message) }
  hang() { return new Promise(() => setInterval(() => {}, 1000).ref()) }
  failUntil(name, count) {
    tries[name] = (tries[name] ?? 0) + 1
    if (tries[name] < count) throw new TypeError(name + ' failed on try ' + tries[name])
    console.log('[' + name + ' passed on try ' + tries[name] + ']')
  }
  dontSeeUntil(name, count) { return this.failUntil(name, count) }
  grabOption(name) { return this.options[name] }
}`

/** A project with the logging helper. `files` may be the text of its one test file. */
export function logProject(files, config = {}, options = {}) {
  return project(
    {
      'log.cjs': LOG_HELPER,
      'codecept.conf.js': configFile({ helpers: { Log: { require: './log.cjs', colour: 'plain' } }, ...config }),
      ...(typeof files === 'string' ? { 'a_test.js': files } : files),
    },
    options,
  )
}

/** The lines of the output that have the form `[text]`. */
export function notes({ output }) {
  return [...output.matchAll(/^\[(.*)\]$/gm)].map(([, text]) => text)
}

/** The counts of the last summary line, such as `1 passed, 2 failed`. */
export function totals({ output }) {
  return (
    [...output.matchAll(/^ {2}(?:OK|FAIL) {2}\| (.*?)(?:; \d+ flaky.*?)? {3}\/\/ [\d.]+m?s$/gm)].at(-1)?.[1] ?? output
  )
}

/** Runs `body` as the main function of a host script, with `assert`, the package's exports and `open()` at hand. */
export function host(user, body) {
  user.write(
    'host.cjs',
    `const assert = require('node:assert/strict')
    const fs = require('node:fs')
    const { Codecept, config, container, definePlugin, event, recorder, store } = require('runthrough')
    const open = options => Codecept.load(__dirname, options)
    const titles = tests => tests.map(test => test.title)
    async function main() { ${body} }
    main().then(() => console.log('HOST DONE'), error => { console.error(error); process.exit(2) })`,
  )
  return user.script('host.cjs')
}

export async function expectHostToPass(expect, user, body, code = 0) {
  const run = await host(user, body)
  expect(run.output).toContain('HOST DONE')
  expect(run.code, run.output).toBe(code)
  return run
}
