import { existsSync } from 'node:fs'
import { PassThrough } from 'node:stream'
import { expect, test } from 'vitest'
import * as assertions from '../../dist/entries/lib/assertions.js'
import * as command from '../../dist/entries/lib/command/utils.js'
import * as utils from '../../dist/entries/lib/utils.js'
import { totals } from '../support/log'
import { configFile, project } from '../support/project'

test('a runner script starts a project with lib/command/utils, and `fail` ends it with 1', async () => {
  const user = project({
    'e2e/other.conf.js': configFile({ output: './out/deep' }),
    'e2e/a_test.js': "Scenario('a', () => {})",
    'run.js': `const { getConfig, getTestRoot, createOutputDir, fail } = require('runthrough/lib/command/utils')
      const Codecept = require('runthrough/lib/codecept')
      const [config, root] = [getConfig('e2e/other.conf.js'), getTestRoot('e2e/other.conf.js')]
      createOutputDir(config, root)
      const codecept = new Codecept(config, {})
      codecept.init(root)
      codecept.loadTests()
      codecept.run().then(() => codecept.teardown()).then(() => fail('on purpose')).catch(error => console.log(error.message))`,
  })
  const run = await user.script('run.js')
  expect([totals(run), run.code, user.has('e2e/out/deep')]).toEqual(['1 passed', 1, true])
  expect(run.output).toContain('on purpose')
})

test('the other functions of lib/command/utils', () => {
  const user = project({ 'v1.0/codecept.conf.ts': 'text' })
  expect(command.getTestRoot(user.path('v1.0'))).toBe(user.path('v1.0'))
  expect(command.readConfig(command.findConfigFile(user.path('v1.0')))).toBe('text')
  expect(command.findConfigFile(user.dir)).toBeNull()
  expect(command.safeFileWrite(user.path('new.txt'), 'a') && existsSync(user.path('new.txt'))).toBe(true)
  const stream = new PassThrough()
  const capture = command.captureStream(stream)
  capture.startCapture()
  stream.write('held')
  capture.stopCapture()
  stream.write('passed')
  expect([capture.getData(), String(stream.read())]).toEqual(['held', 'passed'])
})

test('lib/assertions has the assertion factories', () => {
  expect(() => assertions.includes('the list').assert('a', 'b')).toThrow(/the list/)
  expect(assertions.default.equals).toBe(assertions.equals)
})

test('lib/utils', () => {
  class Base {
    inherited() {}
  }
  class Own extends Base {
    step() {}
    _hook() {}
  }
  expect([utils.methodsOfObject(new Own()), utils.methodsOfObject(new Own(), 'Base')]).toEqual([
    ['step', 'inherited'],
    ['step'],
  ])
  expect(utils.getParamNames(new Function('a', 'b = 1', '...rest', ''))).toEqual(['a', 'b', 'rest'])
  expect(utils.getParamNames(({ I, page }) => [I, page])).toEqual(['I', 'page'])
  expect(utils.appendBaseUrl('http://a/', ['/b', 'c', 'ws://d'])).toEqual(['http://a/b', 'http://a/c', 'ws://d'])
  expect(utils.replaceValueDeep({ a: [{ url: 1 }], url: 2 }, 'url', 3)).toEqual({ a: [{ url: 3 }], url: 3 })
  const cycle = { parent: 1, count: 2n }
  expect(utils.safeStringify(Object.assign(cycle, { cycle }))).toBe(
    '{"count":"2n","cycle":"[Circular Reference to Object]"}',
  )
  expect(utils.xpathLocator.combine([utils.xpathLocator.literal('a'), '//b'])).toBe("'a' | //b")
  expect('\x1b[1;31mred\x1b[0m'.replace(utils.ansiRegExp(), '')).toBe('red')
  expect([utils.humanizeString('iAmOnPage'), utils.toCamelCase('font-size'), utils.decodeUrl('a%2520b')]).toEqual([
    'I am on page',
    'fontSize',
    'a b',
  ])
  expect(utils.genTestId({ fullTitle: () => 'a' })).toMatch(/^[\w+]{42}$/)
  expect(utils.serializeError(new Error('no'))).toMatchObject({ message: 'no' })
  expect([0, null].map(utils.isNotSet)).toEqual([false, true])
  expect(['ShiftLeft', 'Enter'].map(utils.isModifierKey)).toEqual([true, false])
})
