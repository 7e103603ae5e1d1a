import fc from 'fast-check'
import { expect, test } from 'vitest'
import { explain } from '../../../dist/index.js'
import { findCauses } from '../../../dist/reporters/record/causes.js'
import { firstDifference } from '../../../dist/reporters/record/first-difference.js'
import { logProject } from '../../support/log'
import { textsIn } from './site'

const step = (id, more) => ({
  id,
  text: '',
  code: `I.click("B${id}")`,
  status: 'passed',
  duration: 5,
  location: { file: 'a.js', line: id },
  ...more,
})
const request = (path, more) => ({
  time: 0,
  step: 2,
  method: 'GET',
  url: `http://shop${path}`,
  type: 'fetch',
  status: 200,
  duration: 5,
  ...more,
})
const attempt = more => ({ steps: [step(1), step(2)], requests: [], console: [], attachments: [], ...more })
const failure = more => ({ name: 'Error', message: 'no', details: [], stack: [], ...more })
const failed = (one, title = 't') => ({ suite: 's', title, file: 'a.js', status: 'failed', attempts: [one] })

test('causes leave out what a working page does too', () => {
  const causes = (requests, console = []) =>
    findCauses({ requests, console, stepOf: step, lastAction: 2, url: 'http://shop/', failedAt: 5000 }).map(
      ({ text }) => text,
    )
  const harmless = [
    request('/me', { step: 1, status: 401 }),
    request('/logo.png', { type: 'image', status: 404 }),
    request('/search', { status: undefined, error: 'net::ERR_ABORTED' }),
    request('/poll', { status: 503 }),
    request('/poll'),
  ]
  expect(
    causes(harmless, [
      { step: 1, type: 'error', text: 'old' },
      { step: 2, type: 'error', text: 'Failed to load resource: 404' },
    ]),
  ).toEqual([])
  expect(
    causes([
      request('/save', {
        step: 1,
        method: 'PUT',
        status: 422,
        responseBody: { text: '{"code":1,"errors":[{"message":"too\\u001b\\nlong"}]}' },
      }),
      request('/slow', { status: undefined, duration: undefined }),
      request('/down', { status: undefined, error: 'net::ERR_CONNECTION_REFUSED' }),
    ]),
  ).toEqual([
    "I.click('B2') at a.js:2 sent GET /slow, which had no answer after 5s",
    "I.click('B2') at a.js:2 sent GET /down, which failed: net::ERR_CONNECTION_REFUSED",
    "I.click('B1') at a.js:1 sent PUT /save, which answered 422: too long",
  ])
})

test.for([
  ['another step', { steps: [step(1), step(3)] }, {}, "failed: I.click('B3') at a.js:3"],
  ['a missing request', {}, { requests: [request('/a')] }, 'failed: GET http://shop/a was not sent'],
  ['a slow answer', { requests: [request('/a/1', { duration: 3000 })] }, { requests: [request('/a/2')] }, 'took 3s'],
  ['an error', { console: [{ step: 1, type: 'pageerror', text: 'x' }] }, {}, 'the page threw x'],
  [
    'the order of answers',
    { requests: [request('/a?q=1', { duration: 90 }), request('/a?q=12', { time: 10 })] },
    { requests: [request('/a?q=1'), request('/a?q=12', { time: 10 })] },
    'q=1 was answered after the later',
  ],
  [
    'only the outcome',
    { steps: [step(1, { code: 'I.click("random")' }), step(2, { status: 'failed' })] },
    {},
    'the step failed after 5ms',
  ],
])('the first difference can be %s', ([, bad, good, text]) => {
  expect(firstDifference(attempt({ failure: failure(), ...bad }), attempt(good)).join('\n')).toContain(text)
})

test('of a long page, explain shows the alerts and what the step was about', () => {
  const rows = Array.from({ length: 5000 }, (_, index) => `  - row "Order ${index}":\n    - button "Edit ${index}"`)
  const aria = ['- heading "Orders" [level=1]', '- table:', ...rows, '- alert: Session expired'].join('\n')
  const steps = [step(1, { code: 'I.click("Edit 4321")', status: 'failed' })]
  const text = explain(failed(attempt({ steps, failure: failure(), page: { url: 'http://shop/', step: 1, aria } })))
  for (const part of ['heading "Orders"', '- row "Order 4321":\n    - button "Edit 4321"', 'Session expired'])
    expect(text).toContain(part)
  expect(text.length).toBeLessThan(8000)
})

test('explain stays under 8,000 characters, and no text leaves its code block', () => {
  const piece = fc.constantFrom(
    '`',
    '```',
    '\n````\n',
    '\n# @LOOSE',
    '\r',
    '\u001b[2J',
    '🛒',
    'word '.repeat(400),
    '\n- a',
  )
  const text = fc.array(piece, { maxLength: 40, size: 'max' }).map(parts => parts.join(''))
  const property = fc.property(text, text, text, (a, b, c) => {
    const location = { file: b, line: 1 }
    const all = failure({
      message: a,
      hint: b,
      expected: b,
      actual: c,
      frame: [a, b, c, a],
      location,
      causes: [{ text: c }],
      details: [{ title: a, lines: [b] }],
    })
    const steps = Array.from({ length: 50 }, (_, index) => step(index, { code: c, location }))
    const bad = attempt({ failure: all, steps, page: { url: a, session: b, aria: c } })
    const markdown = explain({ ...failed(bad, a), file: c, status: 'flaky', attempts: [bad, attempt()] })
    expect(markdown.length).toBeLessThan(8000)
    const outside = markdown.replace(/^(`{3,})\w+\n[\s\S]*?\n\1`*$/gm, '').replace(/`[^`\n]*`/g, '')
    expect(outside).not.toMatch(/LOOSE|word|`/)
    expect(markdown).not.toContain('\u001b')
  })
  fc.assert(property, { seed: 21, numRuns: process.env.FULL_MATRIX ? 1000 : 60 })
})

test('a value is masked although the test failed before its secret() call', async () => {
  const user = logProject(`const pin = 'pin-4471-x'
Feature('A')
Data([{ user: 'ann', password: 'row-9921-y' }]).Scenario('signs in', async ({ I, current }) => {
  await I.boom('pin-4471-x and ' + process.env.LATE)
  I.note(secret(current.password)); I.note(secret(pin)); I.note(secret(process.env.LATE))
})`)
  const options = { env: { LATE: 'env-3310-z' } }
  const before = await user.cli(['explain'])
  expect([before.code, before.output]).toEqual([1, expect.stringContaining('Run the tests first')])
  const run = await user.cli(['run', '--reporter', 'json,junit'], options)
  const explained = await user.cli(['explain', 'SIGNS'])
  expect(explained.output).toContain('signs in | {"user":"ann","password":"*****"}')
  expect([run.output, explained.output, ...textsIn(user.path('output')).flat()].join()).not.toMatch(
    /4471-x|9921-y|3310-z/,
  )
})
