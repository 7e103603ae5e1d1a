import { join } from 'node:path'
import { expect, test } from 'vitest'
import { totals } from '../support/log'
import { NODES } from '../support/nodes'
import { BIN, ROOT, start } from '../support/project'

const cwd = join(ROOT, 'examples/shop')

test.for(NODES)('the script behind npm start lists and runs the shop on Node %s', async ([, node]) => {
  const run = await start(node, ['run.js'], { cwd }).done
  expect(run.output).toContain('Found "Cart" with 3 tests')
  expect([run.output, run.code]).toEqual([expect.stringContaining('In all: 9 passed, 0 failed'), 0])
})

test('the command line runs the shop', async () => {
  const run = await start(process.execPath, [BIN, 'run', '--steps'], { cwd }).done
  expect([totals(run), run.code]).toEqual(['9 passed', 0])
  expect(run.output).not.toMatch(/tea-time|Warning/)
})
