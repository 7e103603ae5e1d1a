import fc from 'fast-check'
import { expect, test } from 'vitest'
import { addGherkinSection } from '../../../dist/styles/gherkin/add-to-config.js'
import { DataTableArgument } from '../../../dist/styles/gherkin/data-table.js'
import { StepLibrary } from '../../../dist/styles/gherkin/library.js'
import { snippetFor } from '../../../dist/styles/gherkin/snippets.js'
import { project } from '../../support/project.js'

test.concurrent('init, snippets and steps take a project from nothing to failing definitions', async ({ expect }) => {
  const user = project({
    'codecept.conf.ts': "// Our own words\nexport const config: object = {\n  output: ['./out', 'put'].join(''),\n}\n",
  })
  const steps = 'step_definitions/steps.ts'
  expect(await user.cli(['gherkin:steps'])).toMatchObject({ code: 1, output: expect.stringContaining('gherkin:init') })
  expect((await user.cli(['gherkin:init'])).code).toBe(0)
  expect(user.read('codecept.conf.ts')).toMatch(/^\/\/ Our own words.*gherkin: \{.*join\(''\)/s)
  expect(await user.cli(['gherkin:init'])).toMatchObject({ code: 1, output: expect.stringContaining('already') })

  user.write(
    'features/cart.feature',
    `# language: fr
    Fonctionnalité: panier
      Contexte:
        Soit l'étal (ouvert)
      Plan du scénario: achat
        Quand j'achète <n> "pommes"
        Et je paie
          | a |
        Exemples:
          | n |
          | 1 |
          | 2 |`,
  )
  const before = user.read(steps)
  expect((await user.cli(['gherkin:snippets', '--dry-run'])).output).toContain('Snippets generated: 3')
  expect((await user.cli(['gherkin:snippets', '--path', 'codecept.conf.ts'])).output).toContain(
    'not one of the step files',
  )
  expect((await user.cli(['gherkin:snippets', '--feature', 'features/basic.feature'])).output).toContain(
    'No new snippets',
  )
  expect(user.read(steps)).toBe(before)

  await user.cli(['gherkin:snippets', '--path', steps])
  expect(user.read(steps).startsWith(before)).toBe(true)
  expect(user.read(steps)).toContain(
    "When('j\\'achète {int} {string}', (number1: number, text2: string) => {\n  // From features/cart.feature:6",
  )
  expect((await user.cli(['gherkin:steps'])).output).toMatch(/^ {2}je paie step_definitions\/steps.ts:\d+:1$/m)
  const { output } = await user.cli()
  expect(output).toContain('1 passed, 2 failed')
  expect(output).toContain('Not implemented yet')
})

test.concurrent('init leaves a config alone when it cannot tell where the section goes', async ({ expect }) => {
  const source = 'const config = { name: "base" }\nexports.config = Object.assign({}, { name: config.name })\n'
  const user = project({ 'codecept.conf.js': source, 'features/basic.feature': 'mine' })
  const { code, output } = await user.cli(['gherkin:init'])
  expect([code, user.read('codecept.conf.js'), user.read('features/basic.feature')]).toEqual([1, source, 'mine'])
  expect(output).toContain("features: './features/*.feature',")
})

test('the section goes into each usual form of config', () => {
  const gherkin = { features: 'f', steps: ['s'] }
  for (const json of ['{}', '{\r\n\t"name": "a"\r\n}']) {
    expect(JSON.parse(addGherkinSection(json, gherkin, true))).toEqual({ ...JSON.parse(json), gherkin })
  }
  for (const source of ['exports.config = { a: 1 }', 'const config = {\n  a: 1\n}\nmodule.exports = { config }']) {
    const module = { exports: {} }
    new Function('module', 'exports', addGherkinSection(source, gherkin, false))(module, module.exports)
    expect(module.exports.config).toEqual({ a: 1, gherkin })
  }
})

test('the snippet for any step is JavaScript that matches the step', () => {
  const piece = fc.constantFrom(...'a é 1 2.5 -3 " \' \\ / ( ) { } {int} {0} $& ` * . ?'.split(' '), ' ')
  fc.assert(
    fc.property(fc.string({ unit: piece, minLength: 1 }), text => {
      const library = new StepLibrary()
      const { code } = snippetFor({ kind: 'Given', text }, library, { from: text })
      new Function('Given', code)((pattern, fn) => library.define(pattern, fn, { file: '', line: '' }))
      expect(library.matches(text)).toHaveLength(1)
    }),
    { seed: 3, numRuns: 300 },
  )
})

test('a table is read by rows, by names, or transposed', () => {
  const tableOf = (...rows) =>
    new DataTableArgument({ rows: rows.map(row => ({ cells: [...row].map(value => ({ value })) })) })
  const table = tableOf('ab', 'cd', 'ef')
  expect(table.rowsHash()).toEqual({ a: 'b', c: 'd', e: 'f' })
  table.transpose()
  expect(table.hashes()).toEqual([{ a: 'b', c: 'd', e: 'f' }])
  expect(table.raw().join(' ')).toBe('a,c,e b,d,f')
  expect(() => table.rowsHash()).toThrow('this one has 3')
})
