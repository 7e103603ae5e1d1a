import fc from 'fast-check'
import { expect, test } from 'vitest'
import { action, cleanup, defer, test as plan, to } from '../../dist/entries/plan.js'
import { Codecept } from '../../dist/index.js'
import { collectPlans } from '../../dist/styles/plan/files.js'
import { configFile, project } from '../support/project'

const HEAD = `const { test, to, step, action, defer, cleanup, onFinish, pending, getCurrentState } = require('prescript')
const say = text => (state, context) => context.log('<' + text + '>')
const boom = text => () => { throw new Error(text) }
`
const said = output => Array.from(output.matchAll(/^ +<(.*)>$/gm), ([, text]) => text)

test('steps are numbered, share state, and stop at a failure, after which clean-up and deferred steps run', async () => {
  const user = project({
    'page.js': `const { to, action } = require('runthrough/plan')
      module.exports = () => to\`Add \${0} and \${2}\`(() => (action('Sum', state => { state.sum = 2 }), 'chained'))`,
    'plan.js': `${HEAD}
      test('Sums', () => {
        onFinish(() => cleanup('Last', () => action(say('finish'))))
        const value = require('./page.js')()
        defer('Close', (_, { log }) => log('<%s %d>', value, getCurrentState().sum))
        step('Outer', () => {
          step('Inner', () => action(boom('wrong sum')))
          action('Skipped', say('skipped'))
          cleanup('Tidy', () => { action('a', boom('no broom')); action('b', say('after the broom')) })
          cleanup('Mop', () => action(say('mop')))
        })
        defer('Never reached', say('unreached'))
      })`,
  })
  const { code, output } = await user.cli(['plan', 'plan.js'])
  expect(said(output)).toEqual(['mop', 'finish', 'chained 2'])
  expect(output).toMatch(/1\. Add 0 and 2\n +1\.1\. Sum/)
  expect(output).toContain('✖ 3.1. Inner')
  expect(output).toMatch(/wrong sum[\s\S]*failed too[\s\S]*no broom/)
  expect(code).toBe(1)
})

test('tests are chosen by name, and the exit code tells passed, failed and pending apart', async () => {
  const user = project({
    'plan.mjs': `import prescript, { test, action, defer, pending } from 'prescript'
      ${HEAD.split('\n').slice(1).join('\n')}
      test('good', () => prescript.action('a', say('good')))
      test('half', () => { defer('d', say('deferred')); action('a', say('before')); pending(); action('b', say('after')) })
      test('half and dirty', () => { defer('d', boom('stuck')); pending() })
      test('two dirty', () => { defer('d', boom('first')); defer('e', boom('second')) })`,
  })
  const run = (...args) => user.cli(['plan', 'plan.mjs', ...args])
  const [good, half, dirty, two, typo, list, shell] = await Promise.all(
    [['good'], ['half'], ['half and dirty'], ['two dirty'], ['god'], ['--list'], ['-d']].map(args => run(...args)),
  )
  expect([good.code, said(good.output)]).toEqual([0, ['good']])
  expect([half.code, said(half.output)]).toEqual([2, ['before', 'deferred']])
  expect([dirty.code, two.code, typo.code, shell.code]).toEqual([1, 1, 1, 1])
  expect(two.output).toMatch(/1\. d: first\s+2\. e: second/)
  expect(typo.output).toContain('Did you mean "good"?')
  expect(JSON.parse(list.output)).toEqual(['good', 'half', 'half and dirty', 'two dirty'])
  expect(shell.output).toContain('Name one: runthrough plan -d plan.mjs "good"')
})

test.for([
  ["step('a', () => {})", 'Step "a" is empty'],
  ["step('a', () => { action(() => {}); action(() => {}) })", 'has two actions'],
  ["step('a', () => { action(() => {}); action('b', () => {}) })", 'both an action and steps'],
  ["test('a', async () => { action('b', () => {}) })", 'declared by an async function'],
  ["test('a', () => action('b', () => {})); action('c', () => {})", 'steps outside any test'],
  ["action('a', () => action('b', () => {}))", 'called while no plan was loading'],
  ["action('a')", 'action("a") needs a function'],
  ['', 'declares no steps'],
])('a mistake is named: %s', async ([source, message]) => {
  const { code, output } = await project({ 'plan.js': HEAD + source }).cli(['plan', 'plan.js'])
  expect(output).toContain(message)
  expect(code).toBe(1)
})

test('deferred steps run after a timeout and after Ctrl-C', async () => {
  const user = project({
    'held.js': `${HEAD} let timer; defer('Close', (s, c) => (clearInterval(timer), say('closed')(s, c)))
      action('Hang', () => new Promise(() => { timer = setInterval(() => {}, 50); console.log('hanging') }))`,
  })
  const late = await user.cli(['plan', 'held.js', '-o', '{"timeout":"1s"}'])
  expect([late.code, said(late.output)]).toEqual([1, ['closed']])
  const run = user.start(['plan', 'held.js'])
  await run.shows('hanging')
  run.child.kill('SIGINT')
  const stopped = await run.done
  expect([stopped.code, said(stopped.output)]).toEqual([1, ['closed']])
})

test('under run, a plan is retried with fresh state, uses I, and its logs and attachments are in the result', async () => {
  const user = project({
    'codecept.conf.js': configFile({ retry: 1, helpers: { Own: { require: './own.js' } } }),
    'own.js': 'module.exports = class { twice(n) { return n * 2 } }',
    'a_test.js': `${HEAD} let tries = 0
      test('Retried @slow', () => action('Work', async (state, { I, log, attach }) => {
        log('state', state, await I.twice(++tries))
        state.used = true
        attach('../up', 'text')
        attach('length', Buffer.from([1]), 'image/png')
        if (tries === 1) throw new Error('not yet')
      }))
      test('Unfinished', () => pending())`,
    'host.js': `const { Codecept } = require('runthrough')
      Codecept.load('.', { print() {} }).then(async codecept => {
        const { tests, hasFailed } = await codecept.run()
        const [{ steps, artifacts, flaky, tags, line }, { state }] = tests
        console.log(JSON.stringify({ hasFailed, flaky, tags, line, state, log: steps[0].comment, parent: String(steps[1].metaStep),
          artifacts: { ...artifacts }, attached: steps[0].opts.attachments.map(each => each.contentType) }))
        await codecept.teardown()
      })`,
  })
  const result = JSON.parse((await user.script('host.js')).output)
  expect(result).toMatchObject({ hasFailed: false, flaky: true, tags: ['@slow'], line: 5, state: 'skipped' })
  expect(result).toMatchObject({ log: 'state {} 4', parent: '1. Work', attached: ['text/plain', 'image/png'] })
  expect(Object.keys(result.artifacts)).toEqual(['../up', 'length (2)'])
  expect(result.artifacts['../up']).toMatch(/output\/attachments\/\w+-2\/1-_up\.txt$/)
  expect(user.read(result.artifacts['../up'].slice(user.dir.length))).toBe('text')
})

test('any plan runs the steps that a plain recursive walk does, in its order', async () => {
  const leaf = fc.record({ kind: fc.constantFrom('action', 'action', 'defer'), fails: fc.nat(4).map(n => n === 0) })
  const { list } = fc.letrec(tie => ({
    list: fc.array(tie('node'), { minLength: 1, maxLength: 4 }),
    node: fc.oneof({ maxDepth: 3 }, leaf, tie('group')),
    group: fc.record({ kind: fc.constantFrom('to', 'cleanup'), children: tie('list') }),
  }))
  const model = children => {
    const [ran, deferred] = [[], []]
    const walk = (node, path) => {
      if (!node.children) return ran.push(path) && !node.fails
      let passed = true
      for (const [index, child] of node.children.entries()) {
        if (child.kind === 'defer') passed && deferred.push([child, `${path}.${index}`])
        else if (passed || child.kind === 'cleanup') passed = walk(child, `${path}.${index}`) && passed
      }
      return passed
    }
    const passed = walk({ children }, '')
    return { passed: deferred.filter(([node, path]) => !walk(node, path)).length === 0 && passed, ran }
  }

  const codecept = new Codecept({}, { print() {}, exitCode: false })
  await codecept.init()
  const property = fc.asyncProperty(list, async children => {
    const ran = []
    const declare = (nodes, base) => {
      for (const [index, node] of nodes.entries()) {
        const path = `${base}.${index}`
        const act = () => ran.push(path) && node.fails && Promise.reject(new Error(path))
        const declarer = { to, cleanup, action, defer }[node.kind]
        declarer(path, node.children ? () => declare(node.children, path) : act)
      }
    }
    const [suite] = codecept.runner.define('plan', file => {
      plan('any', () => declare(children, ''))
      collectPlans(codecept, file)
    })
    const { hasFailed } = await codecept.runSuite(suite)
    expect({ passed: !hasFailed, ran }).toEqual(model(children))
  })
  await fc.assert(property, { seed: 7, numRuns: 300 }).finally(() => codecept.teardown())
})
