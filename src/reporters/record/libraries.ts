import { readFileSync } from 'node:fs'
import type { EvaluateOptions } from '../../web/api/types.js'

/** How long a page may take to answer the record, in milliseconds. One that is stuck never does. */
export const PAGE_LIMIT_MS = 3000

/** The options that evaluate a function with one of the bundles in `in-page` as its last argument. */
export function withBundle(name: 'snapshot' | 'cover'): EvaluateOptions {
  let text: string | undefined
  const source = (): string => {
    text ??= readFileSync(new URL(`./in-page/${name}.bundle.js`, import.meta.url), 'utf8')
    return `(() => {${text};return bundle})()`
  }
  return { world: 'isolated', timeout: PAGE_LIMIT_MS, library: { name: `record.${name}`, source } }
}
