import { dialects } from '@cucumber/gherkin'
import { deepMerge, isPlainObject } from '../../base/objects.js'
import { didYouMean } from '../../base/suggest.js'
import type { Kernel } from '../../kernel/kernel.js'
import { nameErrors } from '../../loader/load-error.js'
import { LANGUAGES } from './languages.js'
import type { Vocabulary } from './plugin.js'

const isName = (value: unknown): boolean => typeof value === 'string' && value !== ''
const pairsIn = (text = ''): Record<string, string> =>
  Object.fromEntries(text.match(/\S+/g)?.map(pair => pair.split('=')) ?? [])

/** Gherkin's words for `Feature` and `Scenario` in a built-in language. Which one CodeceptJS takes depends on its version. */
export function gherkinWords(locale = ''): Record<string, readonly string[]> {
  const dialect = Object.hasOwn(LANGUAGES, locale) ? (dialects[locale] ?? dialects[locale.slice(0, 2)]) : undefined
  return dialect ? { Feature: dialect.feature, Scenario: dialect.scenario } : {}
}

/** The config's `translation`, which is a language or a file, with its `vocabularies` merged in. */
export async function loadVocabulary(kernel: Kernel): Promise<Vocabulary> {
  const { translation = '', vocabularies = [] } = kernel.config
  const vocabulary: Vocabulary = { I: 'I', contexts: {}, actions: {} }
  const files = [...vocabularies]
  const language = Object.hasOwn(LANGUAGES, translation) ? LANGUAGES[translation] : undefined
  if (language) {
    const words = Object.entries(gherkinWords(translation)).map(([name, [first]]) => [name, first])
    const contexts = { ...Object.fromEntries(words), ...pairsIn(language.contexts) }
    Object.assign(vocabulary, { I: language.I, contexts, actions: pairsIn(language.actions) })
  } else if (/[./\\]/.test(translation)) files.unshift(translation)
  else if (files.length === 0) {
    const known = Object.keys(LANGUAGES)
    kernel.output.warn(
      `There is no translation "${translation}", so names are English.${didYouMean(translation, known) || ` There are: ${known.join(', ')}.`}`,
    )
  }
  for (const file of files) deepMerge(vocabulary, await readVocabulary(kernel, file))
  return vocabulary
}

async function readVocabulary(kernel: Kernel, file: string): Promise<object> {
  const read = await nameErrors(`Vocabulary "${file}"`, 'MODULE_LOAD', () =>
    kernel.importConfigured(file, 'A vocabulary'),
  )
  const { I = 'I', contexts = {}, actions = {} } = Object(read)
  const isTable = (table: unknown): boolean => isPlainObject(table) && Object.values(table).every(isName)
  if (read && typeof read === 'object' && isName(I) && isTable(contexts) && isTable(actions)) return { ...read }
  throw kernel.configError(`The vocabulary "${file}" is invalid.`, {
    code: 'INVALID_CONFIG',
    hint: "Export names by their English ones, such as { I: 'Ich', contexts: { Before: 'Vorher' }, actions: { click: 'klicke' } }.",
  })
}
