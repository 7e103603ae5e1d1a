import { lazyPackage } from './lazy.js'

const levenshtein = lazyPackage<typeof import('fastest-levenshtein')>('fastest-levenshtein')

/** The candidate that `name` is most likely a misspelling of, if any is close. */
export function nearestName(
  name: string,
  candidates: Iterable<string>,
  edits = Math.max(2, Math.floor(name.length / 3)),
): string | undefined {
  let nearest: string | undefined
  let limit = edits
  for (const candidate of candidates) {
    const distance = levenshtein().distance(name.toLowerCase(), candidate.toLowerCase())
    if (distance > limit || distance >= name.length) continue
    nearest = candidate
    limit = distance - 1
  }
  return nearest
}

/** A sentence to append to a message, with a leading space, or nothing when no candidate is close. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const nearest = nearestName(name, candidates)
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`
}
