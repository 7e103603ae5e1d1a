import { invalidArgument, RunthroughError, reveal } from '../../kernel/public.js'
import type { DriverFrame } from '../driver.js'
import { asFunction, functionSource } from '../locators/query.js'
import { elementsScript } from '../session/scripts.js'
import type { EvaluateOptions } from './types.js'

type Outcome = { value?: unknown; thrown?: string; lacks?: 'element' | 'library' }

const ELEMENT = '@runthrough/element'

export const detached = (): RunthroughError =>
  new RunthroughError('The element is no longer in the page.', { code: 'ELEMENT_DETACHED' })

/** What stands for an element in the JSON of an argument. */
export const elementJson = (id: string): object => ({ [ELEMENT]: id })

/** Runs in the page. Its errors come back as data, so that no driver takes them for its own. */
async function invoke(
  json: string,
  ids: string[],
  elements: Element[],
  name: string | null,
  load: (() => unknown) | null,
  script: () => (...args: unknown[]) => unknown,
): Promise<string> {
  try {
    if (elements.length !== ids.length) return '{"lacks":"element"}'
    const key = Symbol.for(`runthrough.library.${name}`)
    if (name !== null && !(key in document)) {
      if (!load) return '{"lacks":"library"}'
      Object.defineProperty(document, key, { value: load() })
    }
    const revive = (_: string, value?: Record<string, string>) =>
      value?.['@runthrough/element'] ? elements[ids.indexOf(value['@runthrough/element'])] : value
    const { first, arg } = JSON.parse(json, ids.length ? revive : undefined)
    return JSON.stringify({ value: await script()(...first, arg, Reflect.get(document, key)) })
  } catch (error) {
    return JSON.stringify({ thrown: String(error) })
  }
}

/** Calls `script(...first, arg, library)` in a frame. */
export async function evaluateIn(
  frame: DriverFrame,
  script: unknown,
  input: { first: unknown[]; arg: unknown },
  { world = 'page', library }: EvaluateOptions,
): Promise<unknown> {
  if (typeof script !== 'string' && typeof script !== 'function')
    throw invalidArgument('evaluate() takes a function or an expression.')
  if (world !== 'page' && world !== 'isolated')
    throw invalidArgument(`The world must be "page" or "isolated", not "${world}".`)
  const found = new Set<string>()
  const json = JSON.stringify(reveal(input), (key, value) => {
    if (key === ELEMENT) found.add(value)
    return value
  })
  const ids = [...found]
  const code = typeof script === 'string' ? `() => (${script.replace(/;\s*$/, '')}\n)` : functionSource(script)
  const call = async (withLibrary: boolean): Promise<Outcome> => {
    const load = withLibrary ? `() => (${library?.source()}\n)` : null
    const [data, name] = [[json, ids], library?.name ?? null].map(it => JSON.stringify(it))
    const over = (elements: string) => `(${invoke})(...${data}, ${elements}, ${name}, ${load}, () => ${code})`
    if (!ids.length || world === 'isolated')
      return JSON.parse((await frame.evaluate(over(ids.length ? `(${elementsScript(ids)})` : '[]'), world)) ?? '{}')
    const handles = (await frame.elements(elementsScript(ids))).map(handle => handle.native)
    return JSON.parse((await frame.run(asFunction(`(...elements) => ${over('elements')}`), handles)) as string)
  }
  let outcome = await call(false)
  if (outcome.lacks === 'library') outcome = await call(true)
  if (outcome.lacks) throw detached()
  if (outcome.thrown === undefined) return outcome.value
  throw new RunthroughError(`The script threw in the page: ${outcome.thrown}`, { code: 'SCRIPT_FAILED' })
}
