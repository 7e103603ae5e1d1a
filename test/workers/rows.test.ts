import { expect, test } from 'vitest'
import { runProject } from '../../dist/entries/testing.js'
import { joinReports } from '../../dist/reporters/merge.js'
import { readReportFile } from '../../dist/reporters/report-files.js'
import { load } from '../support/host'
import { project } from '../support/project'

test('a worker runs the row that the host means, or fails', async () => {
  const { codecept } = await load(
    {
      'a_test.js': `const { workerMode } = require('runthrough').store
        const note = ({ current, test }) => { test.meta.ran = current }
        Feature('rows')
        Data(workerMode ? ['b', 'a', 'a'] : ['a', 'a', 'b']).Scenario('moved', note)
        Data([workerMode ? 'new' : 'old']).Scenario('generated', note)
        Data(workerMode ? ['b', 'c'] : ['a', 'b']).Scenario('shifted', note)`,
    },
    { workers: 1, repeatEach: 2 },
  )
  const { tests } = await codecept.run()
  const round = ['a', 'a', 'b', 'new', 'ROWS_DIFFER', 'b']
  expect(tests.map(test => test.failure?.code ?? test.meta.ran)).toEqual([...round, ...round])
})

test.for([
  ['[1, 2]', []],
  ['[3, 4]', []],
  ['[2, 1]', ['ROWS_DIFFER']],
])('shards with the rows [1, 2] and %s merge with the errors %j', async ([second, codes]) => {
  const reports = []
  for (const [at, rows] of ['[1, 2]', second].entries()) {
    const files = { 'a_test.js': `Feature('a'); Data(${rows}).Scenario('row', () => {})` }
    const { outputFiles } = await runProject({ files, options: { shard: `${at + 1}/2`, reporter: 'json' } })
    reports.push(readReportFile(project({ report: outputFiles[`report-${at + 1}-of-2.json`] }).path('report')))
  }
  expect(joinReports(reports).errors.map(({ code }) => code)).toEqual(codes)
})
