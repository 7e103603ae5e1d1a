import fc from 'fast-check'
import { expect, test } from 'vitest'
import { endpointOf } from '../../../dist/plugins/provoke/endpoints.js'
import { faultText, readFault } from '../../../dist/plugins/provoke/faults.js'
import { Investigation } from '../../../dist/plugins/provoke/investigation.js'
import { readSettings } from '../../../dist/plugins/provoke/settings.js'

const seenOf = (path, stepNumber = 1, more = {}) => ({
  ...{ endpoint: `GET ${path}`, url: `http://site${path}`, isOwn: true, status: 200, stepNumber, document: 1 },
  ...more,
})

/** Investigates a made-up test. `failsAt(faults, run)` gives the line at which a run fails, if it does. */
function investigate(
  seen,
  failsAt,
  { stopped = () => undefined, autoWait = 5000, code = undefined, ...settings } = {},
) {
  let runs = 0
  const run = async faults => {
    const line = failsAt(faults, ++runs)
    const failure = line ? { code, location: { file: 'a_test.js', line } } : undefined
    return { record: { failure }, observation: { autoWait, seen, hit: faults.length ? seen : [] } }
  }
  const bench = { run, stopped: () => stopped(runs), toFinding: (_, fault) => faultText(fault) }
  return new Investigation({}, readSettings(settings, {}, 'seed'), bench).carryOut()
}

const requests = fc.array(fc.tuple(fc.nat(30), fc.nat(3)), { minLength: 1, maxLength: 60 })
const toSeen = list => list.map(([number, step]) => seenOf(`/e${number}`, step))

test('the default faults cost a sound test at most four runs', () =>
  fc.assert(
    fc.asyncProperty(requests, async list => {
      const { verdict, runs } = await investigate(toSeen(list), () => 0)
      expect(verdict).toBe('sound')
      expect(runs).toBeLessThanOrEqual(4)
    }),
    { seed: 1 },
  ))

test('bisecting names the one endpoint whose delay matters, also if it only has to be later than another', () =>
  fc.assert(
    fc.asyncProperty(fc.integer({ min: 2, max: 40 }), fc.nat(), fc.nat(), async (count, first, second) => {
      const seen = Array.from({ length: count }, (_, number) => seenOf(`/e${number}`))
      const [read, awaited] = [first, second].map(number => seen[number % count].endpoint)
      const delayOf = (faults, name) => faults.find(({ endpoint }) => endpoint === name)?.amount ?? 0
      const failsAt = faults => delayOf(faults, read) > (read === awaited ? 0 : delayOf(faults, awaited)) && 5
      const { findings, runs } = await investigate(seen, failsAt)
      expect(findings).toEqual([`delay 3000 ${read}`])
      expect(runs).toBeLessThanOrEqual(8 + 4 * Math.ceil(Math.log2(count)))
    }),
    { seed: 1 },
  ))

test.for([
  ['fails as it is', () => 5, 'failing'],
  ['passes only once', (_, run) => run > 1 && 5, 'unrepeatable'],
  ['fails every other time', (_, run) => run % 2 === 0 && 5, 'flaky'],
  ['fails once by chance', (_, run) => run === 2 && 5, 'sound'],
])('a test that %s has no finding', async ([, failsAt, verdict]) => {
  for (const faults of ['delays', 'cpu'])
    expect(await investigate([seenOf('/a')], failsAt, { faults })).toMatchObject({ verdict, findings: [] })
})

test('what is left out is named, with the reason', async () => {
  const write = { endpoint: 'POST /save', isWrite: true }
  const reasons = async (...args) =>
    (await investigate(...args)).untried.map(({ what, why }) => `${what}: ${why}`).join('\n')
  const seen = [seenOf('/a'), seenOf('/far', 1, { isOwn: false }), seenOf('/track'), seenOf('/save', 2, write)]
  const all = await reasons(seen, () => 0, {
    faults: 'all',
    ignore: 'track',
    stopped: runs => (runs > 0 ? 'no time' : undefined),
  })
  for (const line of [
    'GET /far: it is of another origin',
    'GET /track: it is ignored',
    'delays of GET /a: no time',
    'cpu: no time',
    'writes of POST /save: no time',
  ])
    expect(all).toContain(line)
  expect(await reasons([seen[1]], () => 0, { origins: 'http://site' })).toBe('')
  expect(await reasons([seen[0]], () => 0, { autoWait: 1000 })).toMatch(/autoWait is 1000 ms/)
  expect(await reasons([seen[0]], faults => faults.length && 5, { code: 'TIMEOUT' })).toMatch(/own timeout/)
})

test.for([
  ['GET', '/api/v2/items/17?full=1', undefined, 'GET /api/v2/items/:id', false],
  ['GET', '/u/3f2b8c1e-9d4a-4b6f-8a21-0c5d7e9f1a3b/42.json', undefined, 'GET /u/:id/:id.json', false],
  ['DELETE', '/files/logo.png', undefined, 'DELETE /files/logo.png', true],
  ['GET', '/chunk.js', undefined, undefined, undefined],
  ['POST', '/search', { query: 'mutation of genes' }, 'POST /search', true],
  ['POST', '/gql', { query: '{ me { id } }' }, 'POST /gql query me', false],
  ['POST', '/gql', { query: 'query A { a } mutation B { b }', operationName: 'B' }, 'POST /gql mutation B', true],
  ['POST', '/gql', [{ query: '# mutation\nquery A($x: ID) { a }' }], 'POST /gql query A', false],
])('the endpoint of %s %s %j', async ([method, path, json, name, isWrite]) => {
  const headers = { 'content-type': 'application/json' }
  const request = { method, url: `http://site${path}`, type: 'fetch', headers, text: async () => JSON.stringify(json) }
  expect(await endpointOf(request, () => true)).toEqual(name && { name, isWrite })
})

test('bad settings and faults are refused', () => {
  expect(() => readSettings({ faults: 'delay' })).toThrow(/no fault "delay".*delays/)
  expect(() => readSettings({ budget: 'soon' })).toThrow(/budget is 'soon'/)
  expect(() => readSettings({ origins: 'localhost' })).toThrow(/not an origin/)
  expect(() => readSettings({ delay: -1 })).toThrow(/delay is -1/)
  for (const text of ['delay GET /a', 'delay 3000', 'cpu 2 GET /a', 'cpu 0'])
    expect(() => readFault(text)).toThrow(/not a fault/)
})
