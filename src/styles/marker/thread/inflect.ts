const FIRST_TEN = ['first', 'second', 'third', 'fourth', 'fifth', 'sixth', 'seventh', 'eighth', 'ninth', 'tenth']

/** Counts from 1. */
export function ordinal(number: number): string {
  const isTeen = Math.floor(number / 10) % 10 === 1
  return FIRST_TEN[number - 1] ?? `${number}${(!isTeen && ['st', 'nd', 'rd'][(number % 10) - 1]) || 'th'}`
}

/** A description that is plural already is left as it is. */
export function plural(noun: string): string {
  if (/(ss|us|x|ch|sh)$/.test(noun)) return `${noun}es`
  if (/[^aeiou]y$/.test(noun)) return `${noun.slice(0, -1)}ies`
  return noun.endsWith('s') ? noun : `${noun}s`
}
