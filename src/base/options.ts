import { warn } from './ambient.js'
import { didYouMean } from './suggest.js'

/** Warns of each option that `owner`, such as `plugin auth`, does not honour. */
export function warnOfUnknownOptions(owner: string, given: object, known: readonly string[]): void {
  for (const key of Object.keys(given)) {
    if (known.includes(key) || key === 'enabled' || key === 'require') continue
    warn(`The option "${key}" of ${owner} is not supported, and has no effect.${didYouMean(key, known)}`)
  }
}
