import { relative } from 'node:path'
import { expect, test } from 'vitest'
import { findFiles } from '../../dist/entries/plugin.js'
import { runInProcess } from '../support/in-process'
import { project } from '../support/project'

const paths = ['api/a.js', 'ui/b.js', 'ui/old/c.js', 'ui/node_modules/d.js', 'node_modules/e/e.js', 'n/1.js', 'n/3.js']
const odd = ['shop (1)', 'shop [old]', '{a,b}', '!new', 'c++ @(x)']

test.for(odd)('patterns match as in CodeceptJS, in a folder named %s', folder => {
  const root = project(Object.fromEntries([...paths, 'x/copy (2)/f.js'].map(path => [`${folder}/${path}`, '']))).path(
    folder,
  )
  const found = (...patterns) =>
    findFiles(patterns, root)
      .map(path => relative(root, path))
      .join(' ')
  expect(found('{api/*.js,./ui/*.js}')).toBe('api/a.js ui/b.js')
  expect(found('./{./api,ui/{old,../n}}/*.js')).toBe('api/a.js n/1.js n/3.js ui/old/c.js')
  expect(found(`${root}/{api,ui}/*.js`, `../${folder}/n/{1..2}.js`)).toBe('api/a.js n/1.js ui/b.js')
  expect(found('*/copy (2)/*.js', '@(api|none)/*.js')).toBe('api/a.js x/copy (2)/f.js')
  expect(found('ui/**/*.js', 'node_modules/e/*.js', 'api/a.js/*')).toBe('ui/b.js ui/old/c.js')
  expect(found('{ui,api}/**', '!./ui/old', '!api/*.js')).toBe('ui/b.js')
})

test('each pattern that matches no file gets a warning', async () => {
  const { result, output } = await runInProcess("Feature('a'); Scenario('runs', () => {})", {
    tests: ['*_test.{js,ts}', 'gone/*.js'],
    gherkin: { features: 'gone/*.feature', steps: 'gone/*.steps.js' },
  })
  expect(result.hasFailed).toBe(false)
  expect(output.match(/\S+ names "[^"]+"/g).sort()).toEqual([
    'gherkin.features names "gone/*.feature"',
    'gherkin.steps names "gone/*.steps.js"',
    'tests names "gone/*.js"',
  ])
})
