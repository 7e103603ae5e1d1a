// Copied into a project. Runs its first test once to warm the kernel, then again with no pause, and times each call.
import { writeFileSync } from 'node:fs'
import { Codecept } from 'runthrough'
import { config } from './codecept.conf.js'

const codecept = new Codecept(config, {})
await codecept.init(import.meta.dirname)
const [test] = codecept.getSuites()[0].tests
const seconds = []
for (let call = 0; call <= Number(process.argv[2]); call++) {
  const begun = performance.now()
  const result = await codecept.runTest(test)
  seconds.push((performance.now() - begun) / 1000)
  if (result.hasFailed) process.exitCode = 1
}
await codecept.teardown()
writeFileSync('findings.json', JSON.stringify(seconds.slice(1)))
