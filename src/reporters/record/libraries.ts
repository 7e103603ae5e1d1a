import { readFileSync } from 'node:fs'
import { valueWithin } from '../../kernel/public.js'
import type { EvaluateOptions, Page } from '../../web/api/types.js'

/** How long a page may take to answer the record, in milliseconds. A very large one takes seconds. */
export const PAGE_LIMIT_MS = 10_000
const STUCK_MS = 2000

/** A quick look, so that a failure on a page that is stuck does not wait for the whole limit. */
export const isStuck = (page: Page): Promise<boolean> =>
  valueWithin(page.url(), STUCK_MS).then(
    url => url === undefined,
    () => false,
  )

/** The options that evaluate a function with one of the bundles in `in-page` as its last argument. */
export function withBundle(name: 'snapshot' | 'cover'): EvaluateOptions {
  let text: string | undefined
  const source = (): string => {
    text ??= readFileSync(new URL(`./in-page/${name}.bundle.js`, import.meta.url), 'utf8')
    return `(() => {${text};return bundle})()`
  }
  return { world: 'isolated', timeout: PAGE_LIMIT_MS, library: { name: `record.${name}`, source } }
}
