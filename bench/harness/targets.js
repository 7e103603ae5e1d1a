// The ratios that the project aims for, and how each is read off the results.

const ratio = (row, [overName, overKey = 'seconds'], [underName, underKey = overKey]) => ({
  row,
  of: contenders => contenders[overName]?.[overKey]?.median / contenders[underName]?.[underKey]?.median,
})

const PEERS = { playwright: 'Playwright Test', codeceptjs: 'CodeceptJS' }

const faster = (work, row, peer, atLeast, ours = 'runthrough') => ({
  work,
  measure: `speed against ${PEERS[peer]}`,
  peer: PEERS[peer],
  atLeast,
  ...ratio(row, [peer], [ours]),
})

const smaller = (work, row, atMost) => ({
  work,
  measure: 'memory against CodeceptJS',
  atMost,
  ...ratio(row, ['runthrough', 'megabytes'], ['codeceptjs']),
})

const flat = (whose, key) => ({
  work: '1,000 browser tests',
  measure: `memory of ${whose}, last fifth against second`,
  atMost: 1.1,
  ...ratio('memory', ['runthrough', `${key}Late`], ['runthrough', `${key}Early`]),
})

const TARGETS = [
  faster('Real apps', 'real', 'playwright', 1.6),
  faster('Browser suite', 'browser', 'playwright', 2.5),
  faster('Browser suite', 'browser', 'codeceptjs', 6.5),
  {
    work: 'Browser suite',
    measure: 'time against the floor',
    atMost: 1.25,
    ...ratio('browser', ['runthrough'], ['bare']),
  },
  faster('Browser suite, instantFill', 'browser', 'playwright', 2, 'runthrough-instant'),
  faster('Browser suite, 2 workers', 'workers', 'playwright', 1.9),
  faster('React app', 'react', 'playwright', 1.3),
  faster('React app, CSS selectors', 'react-css', 'playwright', 1.3),
  faster('Warm runTest, against a cold run', 'warm', 'playwright', 4),
  faster('Watch rerun, against a cold run', 'warm', 'playwright', 4, 'runthrough-watch'),
  faster('One test, no browser', 'one', 'codeceptjs', 3),
  smaller('One test, no browser', 'one', 0.7),
  faster('10,000 tests, no browser', 'many', 'codeceptjs', 8),
  smaller('10,000 tests, no browser', 'many', 0.5),
  {
    work: '100,000 tests, no browser',
    measure: 'time against 10,000',
    atMost: 11,
    ...ratio('scale', ['runthrough-100000'], ['runthrough-10000']),
  },
  flat('Node', 'node'),
  flat('the browser', 'browser'),
]

/** The targets that these rows have the figures for, each with its `value` and whether it is `met`. */
export function judge(rows) {
  return TARGETS.map(({ of, ...target }) => ({ ...target, value: of(rows[target.row]?.contenders ?? {}) }))
    .filter(({ value }) => !Number.isNaN(value))
    .map(it => ({ ...it, met: it.atLeast ? it.value >= it.atLeast : it.value <= it.atMost }))
}

export const times = value => `${value.toFixed(2)}×`
export const goalOf = ({ atLeast, atMost }) => (atLeast ? `at least ${atLeast}×` : `at most ${atMost}×`)
