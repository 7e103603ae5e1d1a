import type { Ansis } from 'ansis'
import { lazyPackage } from './lazy.js'

// The package's ES module only wraps its CommonJS one, at the cost of loading Node's lexer.
const ansis = lazyPackage<typeof import('ansis')>('ansis')

/** Functions that colour text, or that leave it as it is. */
export function createColors(areOn: boolean): Ansis {
  return new (ansis().Ansis)(areOn ? 1 : 0)
}

/** What the environment asks for on a stream. */
export function wantsColors(isTerminal: boolean | undefined): boolean {
  const { FORCE_COLOR, NO_COLOR, TERM } = process.env
  if (FORCE_COLOR !== undefined) return !['0', 'false'].includes(FORCE_COLOR)
  return Boolean(isTerminal) && !NO_COLOR && TERM !== 'dumb'
}
