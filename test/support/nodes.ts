import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { ROOT } from './project'

const current = process.versions.node.split('.')[0]
const isOptedOut = Boolean(process.env.SKIP_OTHER_NODES) && !process.env.CI

/** `[major, path]` of each supported Node. For one that is missing, a test file that imports this gets a failed test. */
export const NODES = [[current, process.execPath]]

for (const major of ['20', '24'].filter(each => each !== current)) {
  const path = join(ROOT, `.cache/node-${major}/bin/node`)
  const isThere = spawnSync(path, ['--version'], { encoding: 'utf8' }).stdout?.startsWith(`v${major}.`)
  if (isThere && !isOptedOut) NODES.push([major, path])
  else
    test.skipIf(isOptedOut)(`the tests of this file run on Node ${major} too`, () =>
      expect.fail(`${path} is not Node ${major}. Run \`npm run setup -- --tests\`, or set SKIP_OTHER_NODES=1.`),
    )
}
