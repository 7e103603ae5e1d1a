import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { matchesTree } from '../../../dist/plugins/default/snapshots/aria-match.js'
import { describeMismatch } from '../../../dist/plugins/default/snapshots/aria-mismatch.js'
import { parseTemplate } from '../../../dist/plugins/default/snapshots/aria-template.js'
import { diffAriaTrees } from '../../../dist/web/aria/diff.js'
import { formatAriaTree } from '../../../dist/web/aria/format.js'
import { normalizeText } from '../../../dist/web/protocol/normalize-text.js'

const item = text => ({ role: 'listitem', children: [text] })
const LIST = { role: 'list', children: [item('Kettle'), item('Mug'), item('1.50')] }
const SHOP = [
  {
    role: 'main',
    children: [
      { role: 'heading', name: 'Order 42', level: 1 },
      LIST,
      { role: 'link', name: 'Docs', url: '/docs/', children: ['Read'] },
      'Total: 35',
      { role: 'checkbox', name: 'Gift', checked: 'mixed', active: true },
      { role: 'textbox', name: 'Note', placeholder: 'Optional' },
      { role: 'button', name: 'Buy', expanded: false },
    ],
  },
]
const matches = (source, exact = false, tree = SHOP) => matchesTree(tree, parseTemplate(source), exact)
const mismatch = (source, exact = false, tree = SHOP) => describeMismatch(tree, parseTemplate(source), source, exact)

describe('matching', () => {
  test.for([
    ['- heading\n- button "Buy"', '- button "Buy"\n- heading'],
    ['- listitem: Mug', '- listitem: Mu'],
    ['- listitem: 1.50', '- listitem: 1.5'],
    ['- main:\n  - list', '- main:\n  - listitem'],
    ['- heading /^Order \\d+$/ [level=1]', '- heading /order/'],
    ['- heading [ level = 1 ]', '- heading [level=2]'],
    ['- text: /Total.+\\d/', '- text: /Sum/'],
    ['- checkbox [checked=mixed] [active]', '- checkbox [checked]'],
    ['- button [expanded=false] [disabled=false]', '- link [expanded=false]'],
    ['- button [active=false]', '- button [active]'],
    ['- link:\n  - /url: /docs/', '- link:\n  - /url: /blog/'],
    ['- link:\n  - /url: /^.do/\n  - text: Read', '- button:\n  - /url: /.*/'],
    ['- textbox:\n  - /placeholder: Optional', '- textbox:\n  - /placeholder: Needed'],
    ['- textbox "Note": ""', '- listitem: ""'],
    [
      '- list:\n  - /children: equal\n  - listitem\n  - listitem\n  - listitem',
      '- list:\n  - /children: equal\n  - listitem',
    ],
    [
      '- /children: deep-equal\n- listitem: Kettle\n- listitem: Mug\n- listitem: /1/',
      '- /children: deep-equal\n- listitem: Kettle\n- listitem: Mug\n- listitem',
    ],
    ['\ufeff\r\n    - main:\r\n\r\n      # a note\r\n      - list\r\n  ', '- main "Shop"'],
  ])('%j matches, and %j does not', ([right, wrong]) => {
    expect([matches(right), matches(wrong)]).toEqual([true, false])
    expect(mismatch(wrong).some(line => /^[+-]/.test(line))).toBe(true)
  })

  test('an exact match leaves out nothing but the element itself', () => {
    const whole = formatAriaTree(SHOP)
    expect(matches(whole, true)).toBe(true)
    expect(matches(formatAriaTree(SHOP[0].children), true)).toBe(true)
    expect(matches(whole.replace('"Order 42"', '/Order/'), true)).toBe(true)
    expect(matches(formatAriaTree(LIST.children), true)).toBe(false)
    for (const part of [' [level=1]', ' "Buy"', '    - listitem: Mug\n', '    - /url: /docs/\n', ': Kettle']) {
      const partial = whole.replace(part, '')
      expect([matches(partial), matches(partial, true)], part).toEqual([true, false])
      expect(
        mismatch(partial, true).filter(line => line.startsWith('+')),
        part,
      ).toHaveLength(1)
    }
  })

  test('an empty snapshot matches only an empty tree', () => {
    expect([matches('\n'), matches('\n', false, [])]).toEqual([false, true])
  })

  test('any tree matches its own YAML exactly', () => {
    const awkward = fc.constantFrom(
      ...'"\'\\:#-/[]{}&*!|>%@`?,~= a1.\u0001\u0085\u007f\ufffe😀',
      'null',
      'yes',
      '0x1',
      '---',
    )
    const text = fc.array(awkward, { minLength: 1, maxLength: 6 }).map(parts => normalizeText(parts.join('')) || 'x')
    const name = fc.oneof(
      text,
      text.map(part => normalizeText(part.repeat(300))),
    )
    const { tree } = fc.letrec(tie => ({
      tree: fc.array(fc.oneof({ maxDepth: 3 }, text, tie('node')), { maxLength: 3 }),
      node: fc.record(
        {
          role: fc.constantFrom('link', 'row'),
          name,
          url: fc.oneof(text, fc.constant('')),
          checked: fc.constant(true),
          children: tie('tree'),
        },
        { requiredKeys: ['role'] },
      ),
    }))
    fc.assert(
      fc.property(tree, given => matches(formatAriaTree(given), true, given)),
      { seed: 20, numRuns: process.env.FULL_MATRIX ? 2000 : 100 },
    )
  })

  test.for([
    ['- button "Buy\n- link: [', /line 2: it is not valid YAML/],
    ['button', /line 1: it must be a YAML list/],
    ['- main:\n  - button Buy', /line 2: "button Buy" is not a role/],
    ['- button [disabld]', /no attribute \[disabld\].*"disabled"/],
    ['- heading [level=top]', /\[level\] must be a number/],
    ['- button /(/', /Invalid regular expression/],
    ['- list:', /must be followed by a text, or by an indented list/],
    ['- link:\n  - /href: /', /no property \/href/],
    ['- /url: /', /must be indented under/],
    ['- /children: same', /must be contain or equal or deep-equal/],
  ])('%j is refused', ([source, message]) => {
    expect(() => parseTemplate(source)).toThrow(message)
  })
})

test('a mismatch in a long page shows the nearest line and little else', () => {
  const rows = Array.from({ length: 5000 }, (_, index) => item(`Product ${index}`))
  const page = [
    { role: 'heading', name: 'All' },
    { role: 'list', children: rows },
  ]
  expect(mismatch('- listitem: Product 7\n- listitem: Prodct 2500', false, page)).toEqual([
    '  …',
    '  - listitem: Product 2498',
    '  - listitem: Product 2499',
    '- - listitem: Prodct 2500',
    '+ - listitem: Product 2500',
    '  - listitem: Product 2501',
    '  - listitem: Product 2502',
    '  …',
  ])
})

test('the diff of two trees has the changed lines, up to a limit', () => {
  const after = [{ role: 'main', children: [{ role: 'list', children: [item('Kettle'), item('Tea'), item('1.50')] }] }]
  expect(diffAriaTrees([LIST], after)).toEqual(['+ main', '- listitem: Mug', '+ listitem: Tea'])
  expect(diffAriaTrees(SHOP, structuredClone(SHOP))).toEqual([])
  const many = word => Array.from({ length: 3000 }, (_, index) => item(`${word} ${index}`))
  expect(diffAriaTrees(many('old'), many('new'), { maxLines: 4 })).toEqual([
    '- listitem: old 0',
    '+ listitem: new 0',
    '+ listitem: new 1',
    '+ listitem: new 2',
    '… 5996 more lines',
  ])
})
