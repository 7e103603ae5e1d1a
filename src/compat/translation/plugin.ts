import type { Kernel } from '../../kernel/kernel.js'
import { definePlugin } from '../../kernel/plugin.js'
import { stages } from '../../kernel/stages.js'
import { Step } from '../../model/step.js'

declare module '../../kernel/config.js' {
  interface Config {
    /** A language such as `de-DE`, or a vocabulary's file. `I`, its steps and `Scenario` get a second name from it. */
    translation?: string
    /** Files that add names to the translation. Each exports any of `I`, `contexts` and `actions`. */
    vocabularies?: readonly string[]
  }
}

/** Translated names, by their English ones. */
export interface Vocabulary {
  I: string
  /** Globals, such as `Scenario`. */
  contexts?: Record<string, string>
  /** Steps. */
  actions: Record<string, string>
}

/** Gives `I`, its steps and the globals their names in the config's language. The English names stay. */
export const translation = definePlugin({
  name: 'translation',
  setup(kernel) {
    expose(kernel, { I: 'I', actions: {} }, false)
    let translate = (): void => {}
    kernel.hooks.config.tapPromise({ name: 'translation', stage: stages.config.read }, async config => {
      const { translation: locale, vocabularies } = config
      checkConfig(kernel)
      if (!vocabularies?.length && (!locale || /^en(?:[-_]\w+)?$/.test(locale))) return
      const { gherkinWords, loadVocabulary } = await import('./vocabulary.js')
      const vocabulary = await loadVocabulary(kernel)
      expose(kernel, vocabulary, true)
      kernel.container.actorAlias = vocabulary.I
      translate = () => {
        translateGlobals(kernel, gherkinWords(locale))
        translateGlobals(kernel, vocabulary.contexts ?? {})
        translateSteps(kernel, vocabulary)
      }
    })
    kernel.hooks.ready.tap('translation', () => translate())
  },
})

function checkConfig(kernel: Kernel): void {
  const { translation: locale, vocabularies } = kernel.config
  if ((!locale || typeof locale === 'string') && (!vocabularies || Array.isArray(vocabularies))) return
  throw kernel.configError('The config is invalid: `translation` is a string, and `vocabularies` a list of files.', {
    code: 'INVALID_CONFIG',
    hint: "For example: translation: 'de-DE', vocabularies: ['./more-names.js']",
  })
}

/** Plugins read the vocabulary from `container.translation()`. */
function expose({ container }: Kernel, vocabulary: Vocabulary, loaded: boolean): void {
  const view = {
    loaded,
    I: vocabulary.I,
    vocabulary,
    actionAliasFor: (name: string) => aliasFor(vocabulary, name),
    value: (key: keyof Vocabulary) => vocabulary[key],
  }
  Object.defineProperty(container, 'translation', { value: () => view, writable: true, configurable: true })
}

const aliasFor = ({ actions }: Vocabulary, name: string): string =>
  (Object.hasOwn(actions, name) && actions[name]) || name

function translateGlobals(kernel: Kernel, names: Record<string, string | readonly string[]>): void {
  for (const [name, aliases] of Object.entries(names)) {
    const value: unknown = Reflect.get(globalThis, name)
    if (value) kernel.registerGlobals(Object.fromEntries([aliases].flat().map(alias => [alias, value])))
  }
}

function translateSteps({ container, events }: Kernel, vocabulary: Vocabulary): void {
  const actor = container.actor() as unknown as Record<string, unknown>
  const entries = Object.entries(vocabulary.actions)
  for (const [, alias] of entries) {
    if (alias in actor) continue
    // Two steps may share an alias, and a step may come later, with a helper that is appended.
    const names = entries.flatMap(([name, other]) => (other === alias && name !== alias ? [name] : []))
    const get = (): unknown => names.map(name => actor[name]).find(Boolean)
    const set = (value: unknown): void =>
      void Object.defineProperty(actor, alias, { value, configurable: true, enumerable: true, writable: true })
    Object.defineProperty(actor, alias, { get, set, configurable: true, enumerable: get() !== undefined })
  }
  // Plugins and the config pick steps by `name`, so only what is shown changes.
  events.on('step.before', step => {
    if (!step.helper) return
    const title = aliasFor(vocabulary, step.name)
    step.actor = vocabulary.I
    Object.defineProperties(step, {
      title: { value: title, configurable: true },
      humanize: { value: () => new Step(title).humanize(), configurable: true },
    })
  })
}
