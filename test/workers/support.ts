import { configFile, project } from '../support/project'

/** Steps that leave a trace on disk, and wait for those of other workers. No test here depends on a delay. */
const PROBE = `
const { appendFileSync, existsSync, readFileSync } = require('node:fs')
const { setTimeout: sleep } = require('node:timers/promises')
const { store } = require('runthrough')
const file = process.env.NOTES ?? __dirname + '/notes.txt'
const note = text => appendFileSync(file, text + '\\n')
const notes = () => (existsSync(file) ? readFileSync(file, 'utf8').split('\\n') : [])
const until = async check => { while (!(await check())) await sleep(10) }
module.exports = class Probe extends require('runthrough').Helper {
  note(text) { note(text) }
  noteWorker(text) { note(text + ' in ' + store.workerIndex) }
  noteConfig(text) { note([text, this.config.browser, this.config.size, require('node:path').basename(output_dir)].join(' ')) }
  waitForNote(text) { return until(() => notes().includes(text)) }
  fail(message) { throw new Error(message) }
}
Object.assign(module.exports, { note, notes, until })`

/** A project with the Probe helper. `config` is source text that is spread over the usual keys. */
export function probeProject(files, config = '') {
  const made = project({
    'probe.js': PROBE,
    'codecept.conf.js': `${configFile({ helpers: { Probe: { require: './probe.js' } } })}
      const { note } = require('./probe.js')
      Object.assign(exports.config, { ${config} })
      const save = { name: 'save', setup: ({ hooks }) => hooks.report.tap('save', result => void result.save()) }
      exports.config.plugins = { ...exports.config.plugins, save }`,
    ...files,
  })
  return {
    ...made,
    notes: () => (made.has('notes.txt') ? made.read('notes.txt').split('\n').filter(Boolean) : []),
    report: (output = 'output') => JSON.parse(made.read(`${output}/result.json`)),
  }
}

export const statesOf = report => Object.fromEntries(report.tests.map(test => [test.title, test.state]))

/** A script whose body may await. It prints what the body returns, for `outcomeOf`. */
export const script = body => `
  const assert = require('node:assert/strict')
  const { Codecept, Pool, Workers, event } = require('runthrough')
  const { note, notes, until } = require('./probe.js')
  ;(async () => { ${body} })().then(
    value => console.log('OUTCOME ' + JSON.stringify(value)),
    error => { console.error(error); process.exitCode = 2 },
  )`

export function outcomeOf({ output }) {
  const [, json] = /^OUTCOME (.*)$/m.exec(output) ?? []
  if (json === undefined) throw new Error(`The script did not finish:\n${output}`)
  return JSON.parse(json)
}
