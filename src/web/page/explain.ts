// Failure messages. Page text is masked before it is cut or quoted, since half of a secret cannot be masked.
import type { FailureDetail, RunthroughErrorOptions } from '../../kernel/public.js'
import { lazyPackage, MASK, maskSecrets, Secret } from '../../kernel/public.js'
import type { Candidate } from '../in-page/reads.js'
import type { NotReady, Query } from '../protocol/messages.js'
import type { Subject } from './view.js'

const levenshtein = lazyPackage<typeof import('fastest-levenshtein')>('fastest-levenshtein')

export const oneLine = (text: string): string => text.replace(/\s+/g, ' ')

/** A value as it may be shown. */
export function shown(value: unknown, limit = 2000): string {
  const text = value instanceof Secret ? MASK : maskSecrets(String(value))
  return text.length > limit ? `${text.slice(0, limit)}… (${text.length - limit} more characters)` : text
}

export const quoted = (value: unknown): string => `"${shown(value, 300)}"`
export const seconds = (ms: number): string => `${ms / 1000} sec`
const elementLine = (element: string) => oneLine(shown(element, 300))

export function listing(title: string, elements: string[], count = elements.length): FailureDetail {
  const lines = elements.slice(0, 10).map(elementLine)
  return { title, lines: count > lines.length ? [...lines, `and ${count - lines.length} more`] : lines }
}

const NOUNS = { element: 'Element', clickable: 'Clickable element', field: 'Field', checkable: 'Checkbox or radio' }

export function explain(
  subject: Subject,
  notReady: NotReady,
  ms: number,
): RunthroughErrorOptions & { message: string } {
  const it = `${NOUNS[subject.target.kind]} "${subject.name}"`
  const waited = ms > 0 ? ` after ${seconds(ms)}` : ''
  const blocked = (code: string, problem: string, hint?: string, ...more: FailureDetail[]) => {
    const why = 'why' in notReady && notReady.why ? `: ${elementLine(notReady.why)}` : ''
    const details = 'element' in notReady ? [listing('Element', [notReady.element]), ...more] : more
    return { message: `${it} ${problem}${why}`, code, hint, details }
  }
  switch (notReady.state) {
    case 'missing':
      if (subject.target.query.kind === 'ref') {
        return blocked('ELEMENT_DETACHED', 'is no longer on the page', 'Grab the element again after the page changes.')
      }
      return blocked(
        'ELEMENT_NOT_FOUND',
        subject.contextName ? `was not found inside element ${subject.contextName}` : 'was not found by text|CSS|XPath',
      )
    case 'no-context':
      return { message: `Context element "${subject.contextName}" was not found`, code: 'ELEMENT_NOT_FOUND' }
    case 'no-within':
      return {
        message: 'The element of the enclosing within() is no longer on the page',
        code: 'ELEMENT_NOT_FOUND',
        hint: 'Move this step out of the within() block.',
      }
    case 'hidden':
      return blocked('ELEMENT_HIDDEN', `is not visible${waited}`, 'Do what makes it appear first, as a user would.')
    case 'disabled':
      return blocked('ELEMENT_DISABLED', `is disabled${waited}`)
    case 'readonly':
      return blocked('ELEMENT_DISABLED', `is read-only${waited}`)
    case 'moving':
      return blocked('ELEMENT_MOVING', `is still moving${waited}`, 'I.forceClick() does not wait for it to rest.')
    case 'offscreen':
      return blocked('ELEMENT_HIDDEN', `cannot be scrolled into view${waited}`, 'A larger windowSize may show it.')
    case 'covered':
      return blocked(
        'ELEMENT_COVERED',
        `is covered by ${elementLine(notReady.by)}${waited}`,
        'Close what covers it first. I.forceClick() clicks through it, which a user cannot.',
      )
    case 'unsuitable':
      return blocked('ELEMENT_UNSUITABLE', 'cannot take this step')
    case 'no-effect':
      return blocked(
        'NO_EFFECT',
        'did not take the step',
        'If the page is meant to refuse it, use I.click() or I.type(), which check nothing.',
      )
    case 'ambiguous':
      return blocked(
        'ELEMENT_AMBIGUOUS',
        `matches ${notReady.count} elements, and strict mode allows one`,
        'Add a context, or choose one with step.opts({ elementIndex }).',
        listing('Matches', notReady.elements, notReady.count),
      )
    case 'too-few':
      return blocked(
        'ELEMENT_NOT_FOUND',
        `has ${notReady.count} matches, too few for elementIndex ${subject.target.index}`,
        undefined,
        listing('Matches', notReady.elements, notReady.count),
      )
    case 'no-option':
      return blocked('OPTION_NOT_FOUND', `has no option ${quoted(notReady.option)}`, undefined, {
        title: 'Options',
        lines: nearest(notReady.option, notReady.options, option => [option], 10, 1).map(quoted),
      })
  }
}

/** From 0 for equal strings to 1 for nothing in common. A string that contains the other counts as near. */
function distance(wanted: string, candidate: string): number {
  const [a, b] = [wanted.toLowerCase(), candidate.toLowerCase()]
  const apart = levenshtein().distance(a, b) / Math.max(a.length, b.length, 1)
  return Math.min(a.length, b.length) >= 3 && (a.includes(b) || b.includes(a)) ? apart * 0.45 : apart
}

function nearest<T>(wanted: string, items: T[], namesOf: (item: T) => string[], most = 3, limit = 0.5): T[] {
  return items
    .map(item => ({ item, score: Math.min(...namesOf(item).map(name => distance(wanted, name))) }))
    .filter(({ score }) => score <= limit)
    .sort((a, b) => a.score - b.score)
    .slice(0, most)
    .map(({ item }) => item)
}

/** The lines of a page's text that come closest to a string that is not there. */
export function nearestText(wanted: string, text: string): FailureDetail[] {
  const size = wanted.split(' ').length
  const stretches = (line: string) => {
    const words = line.split(' ').slice(0, 200)
    return words.map((_word, start) => words.slice(start, start + size).join(' '))
  }
  const lines = Array.from(new Set(maskSecrets(text).split('\n', 5000).map(oneLine))).filter(line => line.trim())
  const near = wanted.length <= 300 ? nearest(wanted, lines, stretches, 3, 0.4) : []
  return near.length ? [{ title: 'Nearest text', lines: near.map(quoted) }] : []
}

/** The part of a query that a user is most likely to have misspelt. */
function wordOf(query: Query): string | undefined {
  if (query.kind === 'refined') return query.by.op === 'text' ? query.by.text : wordOf(query.base)
  if (query.kind === 'role') return typeof query.name === 'string' ? query.name : undefined
  if (query.kind === 'id') return `#${query.value}`
  if (query.kind === 'css') return query.value.match(/[#.][\w-]+|(?<==["']?)[\w-]+/g)?.at(-1)
  const { kind } = query
  return kind === 'text' || kind === 'name' || kind === 'label' || kind === 'attribute' ? query.value : undefined
}

export function nearMisses(
  query: Query,
  { list, frames, outside }: { list: Candidate[]; frames: number; outside: number },
): Pick<RunthroughErrorOptions, 'details' | 'hint'> {
  const word = wordOf(query)
  const near = word ? nearest(word, list, ({ names }) => names) : []
  const lines = near.map(({ element, names, visible }) => {
    const [name = ''] = nearest(word ?? '', names, it => [it], 1)
    return `${quoted(name)}: ${elementLine(element)}${visible ? '' : ' (hidden)'}`
  })
  let hint: string | undefined
  if (outside) hint = `The page has ${outside} outside the context or within() that this step is limited to.`
  else if (frames && !near.length)
    hint = "The page has frames. To look in one, use within({ frame: '…' }) or I.switchTo()."
  return { details: lines.length ? [{ title: 'Nearest matches', lines: [...new Set(lines)] }] : [], hint }
}
