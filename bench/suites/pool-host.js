// Copied into a project. Runs its first test as one job after another on a process pool, and times all but the first.
import { writeFileSync } from 'node:fs'
import { Pool } from 'runthrough'

const pool = await Pool.load('.', { isolation: 'process', workers: 1 })
const [test] = pool.getSuites()[0].tests
const seconds = []
for (let job = 0; job <= Number(process.argv[2]); job++) {
  const begun = performance.now()
  await pool.run(test)
  seconds.push((performance.now() - begun) / 1000)
}
await pool.dispose()
writeFileSync('findings.json', JSON.stringify(seconds.slice(1)))
