// No false green: a random project with one planted fault is red and names it, and is green without it.
import { test } from 'vitest'
import { project } from '../support/project'
import { MARK, randomTests, SUPPORT } from './random-project'

const [first, last] = (process.env.PLANTED_SEEDS ?? '1-100').split('-').map(Number)
const seeds = Array.from({ length: last - first + 1 }, (_, index) => first + index)

function expectVerdicts(expect, seed, { sound, planted }) {
  const source = randomTests(seed)
  expect(sound.code, `Seed ${seed}:\n${source.sound}\n${sound.output}`).toBe(0)
  // A dropped block is named in place of the check inside it, and quoted source code names nothing.
  const named = new RegExp(`^(?!.*\\d+ \\|).*(${MARK}|"(hopeThat|retryTo|retry)"( was issued after|, which code))`, 'm')
  const verdict = { code: planted.code, isNamed: named.test(planted.output) }
  expect(verdict, `Seed ${seed}:\n${source.planted}\n${planted.output}`).toEqual({ code: 1, isNamed: true })
}

// A process costs ten times as much as a run in a host, so one seed in ten takes the command line.
const onCommandLine = seeds.filter(seed => seed % 10 === 0)
const inHost = seeds.filter(seed => seed % 10 !== 0)
const batches = Array.from({ length: Math.ceil(inHost.length / 45) }, (_, at) => inHost.slice(at * 45, at * 45 + 45))

test.concurrent.for(onCommandLine)('seed %i on the command line', async (seed, { expect }) => {
  const args = seed % 20 === 0 ? ['run', '--workers', '2'] : ['run']
  const run = source => project({ ...SUPPORT, 'a_test.js': source }).cli(args)
  const { sound, planted } = randomTests(seed)
  expectVerdicts(expect, seed, { sound: await run(sound), planted: await run(planted) })
})

test.concurrent.for(batches.map(batch => [batch[0], batch]))(
  'seeds from %i in a host',
  async ([, batch], { expect }) => {
    const files = batch.flatMap(seed =>
      Object.entries(randomTests(seed)).map(([kind, source]) => [`${kind}${seed}_test.js`, source]),
    )
    const user = project({ ...SUPPORT, ...Object.fromEntries(files) })
    const { code, output } = await user.script('host.js', { args: files.map(([name]) => name) })
    expect(code, output).toBe(0)
    const verdicts = JSON.parse(user.read('verdicts.json'))
    for (const seed of batch)
      expectVerdicts(expect, seed, {
        sound: verdicts[`sound${seed}_test.js`],
        planted: verdicts[`planted${seed}_test.js`],
      })
  },
)
