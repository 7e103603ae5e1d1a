import { expect, test } from 'vitest'
import { runProject } from '../../dist/entries/testing.js'
import { states } from '../support/host'
import { runInProcess } from '../support/in-process'
import { notes } from '../support/log'

class Pages {
  amOnPage() {}
  see(text) {
    if (text !== 'there') throw new Error(`No ${text}`)
  }
}
const helpers = { Pages: { require: Pages } }

test.for([
  ['de-DE', 'Funktionalität', 'Szenario', 'Ich', 'sehe'],
  ['fr-FR', 'Fonctionnalité', 'Scénario', 'Je', 'vois'],
  ['it-IT', 'Funzionalità', 'Esempio', 'io', 'vedo'],
  ['ja-JP', 'フィーチャ', 'シナリオ', '私は', 'テキストがあることを確認する'],
  ['nl-NL', 'Functionaliteit', 'Voorbeeld', 'Ik', 'zie'],
  ['pl-PL', 'Właściwość', 'Scenariusz', 'Ja', 'widzę'],
  ['pt-BR', 'Funcionalidade', 'Cenário', 'Eu', 'vejo'],
  ['ru-RU', 'Функция', 'Сценарий', 'Я', 'вижу'],
  ['zh-CN', '功能', '场景', '我', '看到'],
  ['zh-TW', '功能', '場景', '我', '看到'],
])('%s names the globals, I and its steps', async ([translation, feature, scenario, I, see]) => {
  const text = `${feature}('F')
    ${scenario}('passes', ({ ${I} }) => { ${I}.${see}('there') })
    ${scenario}('fails', ${I} => { ${I}.${see}('other') })
    Scenario('English', ({ I }) => { I.see('there') })`
  const run = await runProject({
    config: { translation, helpers },
    files: { 'a_test.js': text },
    options: { steps: true },
  })
  expect(states(run.result)).toEqual({ passes: 'passed', fails: 'failed', English: 'passed' })
  expect(run.output).toContain(`${I} ${see} "there"`)
  expect(run.output).not.toContain('Warning')
  expect(run.emitted('step.start')[0][0]).toMatchObject({ name: 'see', title: see, actor: I })
  expect(globalThis).not.toHaveProperty(scenario)
})

test('vocabularies add names, and the custom steps may be included under the translated name', async () => {
  const run = await runInProcess(
    {
      'words.json': '{ "actions": { "note": "écris", "greet": "salue" } }',
      'more.ts': "export default { contexts: { Data: 'Données' } }",
      'steps.js': "module.exports = () => actor({ greet(name) { this.écris('salut ' + name) } })",
      'page.js': "const { Je } = inject(); module.exports = { open() { Je.salue('page') } }",
      'a_test.js': `Fonctionnalité('F')
        Avant(({ Je }) => { Je.écris('avant') })
        Données(['Ana']).Scenario('a', ({ Je, I, page, current }) => {
          Je.salue(current)
          page.open()
          const { loaded, I: name, actionAliasFor } = codeceptjs.container.translation()
          I.note([Je === I, loaded, name, actionAliasFor('note'), actionAliasFor('toString')])
        })`,
    },
    {
      translation: 'fr-FR',
      vocabularies: ['words.json', './more.ts'],
      include: { Je: './steps.js', page: './page.js' },
    },
  )
  expect(notes(run)).toEqual(['avant', 'salut Ana', 'salut page', 'true,true,Je,écris,toString'])
})

test.for([{ translation: './own.js' }, { translation: 'Own', vocabularies: ['./own.js'] }])(
  "a language of the project's own: %j",
  async config => {
    const files = {
      'own.js': "module.exports = { I: 'Mi', contexts: { Scenario: 'Provo' }, actions: { note: 'notas' } }",
      'a_test.js': "Provo('a', ({ Mi }) => { Mi.notas('jes') })",
    }
    const run = await runInProcess(files, config)
    expect(notes(run)).toEqual(['jes'])
    expect(run.output).not.toContain('Warning')
  },
)

test('a wrong language or vocabulary is named', async () => {
  const files = { 'a_test.js': "Scenario('a', () => {})", 'bad.json': '{ "actions": ["click"] }' }
  expect((await runInProcess(files, { translation: 'de_DE' })).output).toMatch(/no translation "de_DE".*"de-DE"/)
  await expect(runInProcess(files, { vocabularies: ['./bad.json'] })).rejects.toThrow(/"\.\/bad\.json" is invalid/)
  await expect(runInProcess(files, { translation: './gone.js' })).rejects.toThrow(/gone\.js", which was not found/)
  await expect(runInProcess(files, { vocabularies: 'bad.json' })).rejects.toThrow(/a list of files/)
})
