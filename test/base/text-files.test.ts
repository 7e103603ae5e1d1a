import { expect, test } from 'vitest'
import { readJsonFile } from '../../dist/entries/plugin.js'
import { readReportFile } from '../../dist/reporters/report-files.js'
import { runInProcess } from '../support/in-process'
import { project } from '../support/project'

const latin1 = text => Buffer.from(text, 'latin1')
const utf16 = text => Buffer.from(`\uFEFF${text}`, 'utf16le')
const PASSES = "Feature('a'); Scenario('runs', () => {})"
const gherkin = { gherkin: { features: '*.{feature,FEATURE}', steps: './steps.js' } }
const steps = "Given('grün', () => {})"
const FEATURE = 'Feature: a\nScenario: b\nGiven grün\n'

test('a JSON file is read, missing, or refused with the cause', () => {
  const { path } = project({ bom: '\uFEFF[1]', comma: '[1,]', latin: latin1('["ü"]') })
  expect([readJsonFile(path('bom')), readJsonFile(path('none'))]).toEqual([[1], undefined])
  expect(() => readJsonFile(path('comma'))).toThrow(/comma is not valid JSON: ./)
  expect(() => readJsonFile(path('latin'))).toThrow('latin is not valid UTF-8')
})

test('a report that was saved again is read or called damaged, and other files are left out', () => {
  const report = JSON.stringify(
    { format: 'runthrough-report', version: 1, startedAt: 0, planned: [], tests: [], complete: true },
    null,
    2,
  )
  const { path } = project({
    bom: `\uFEFF${report}`,
    comma: report.replace('true', 'true,'),
    wide: utf16(report),
    other: latin1('ü'),
  })
  expect(readReportFile(path('bom')).errors).toEqual([])
  expect(() => readReportFile(path('comma'))).toThrow(/damaged.*not valid JSON/)
  expect(() => readReportFile(path('wide'))).toThrow(/damaged.*not valid UTF-8/)
  expect(readReportFile(path('other'))).toBeUndefined()
  expect(() => readReportFile(path('other'), true)).toThrow('not valid UTF-8')
})

test.for([
  ['a_test.js', { 'a_test.js': latin1(`${PASSES}; 'grün'`) }],
  ['a_test.ts', { 'a_test.ts': utf16(PASSES) }],
  ['page.mjs', { 'a_test.mjs': "import './page.mjs'", 'page.mjs': latin1("export default 'grün'") }],
  ['rows.json', { 'a_test.js': "require('./rows.json')", 'rows.json': latin1('["grün"]') }],
  ['a.feature', { 'a.feature': latin1(FEATURE) }],
])('%s is refused if its text would be garbled', async ([name, files]) => {
  await expect(runInProcess({ ...files, 'steps.js': steps }, gherkin)).rejects.toThrow(`${name} is not valid UTF-8`)
})

test('invalid bytes in a comment or a package, U+FFFD itself, and a UTF-16 feature still load', async () => {
  const files = {
    'a_test.js': latin1(`/*! © Jürgen */ require('./lib/index.js'); ${PASSES} // grün`),
    'lib/index.js': "require('old'); '\uFFFD'",
    'lib/node_modules/old/index.js': latin1("exports.name = 'Jürgen'"),
    'a.feature': Buffer.concat([latin1('# Jürgen\n'), Buffer.from(FEATURE)]),
    'b.FEATURE': utf16(FEATURE),
    'steps.js': steps,
  }
  expect((await runInProcess(files, gherkin)).result.stats).toMatchObject({ passes: 3, failures: 0 })
})
