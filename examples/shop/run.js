// An orchestration script: it lists the shop's suites, runs them one at a time in one warm browser, and sums up.
import { Codecept } from 'runthrough'

const codecept = await Codecept.load(import.meta.dirname)
try {
  await codecept.bootstrap()
  const suites = codecept.getSuites()
  for (const suite of suites) console.log(`Found "${suite.title}" with ${suite.tests.length} tests`)
  for (const suite of suites) await codecept.runSuite(suite)
} finally {
  await codecept.teardown()
}

const { stats, hasFailed } = codecept.container.result()
console.log(`\nIn all: ${stats.passes} passed, ${stats.failures} failed, ${stats.pending} skipped`)
process.exitCode = hasFailed ? 1 : 0
