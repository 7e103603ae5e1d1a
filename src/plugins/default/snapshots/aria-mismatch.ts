// Explains why a tree does not match a snapshot, as a short diff against the part of the page that comes closest.
import { diffArrays } from 'diff'
import { distance } from 'fastest-levenshtein'
import { maskSecrets } from '../../../kernel/public.js'
import { shorten } from '../../../web/aria/diff.js'
import { indented, linesOf } from '../../../web/aria/format.js'
import type { AriaNode, AriaTree } from '../../../web/protocol/aria.js'
import { type Mode, matchesItem, matchesKey, modeBelow, modeOf, placesIn } from './aria-match.js'
import type { Container, NodeTemplate, Template } from './aria-template.js'

type Item = AriaNode | string

/** `-` is expected and missing, and `+` is on the page in its place. A space is context. */
interface Row {
  sign: '-' | '+' | ' '
  depth: number
  text: string
}

const MAX_ROWS = 30
const CONTEXT = 2

const isNode = (template: Template): template is NodeTemplate => 'role' in template
const isSameKind = (item: Item, template: Template) =>
  typeof item === 'string' ? !isNode(template) : isNode(template) && item.role === template.role

/** From 0 for an item of another kind, to 3 for a match. */
function likeness(item: Item, template: Template): number {
  if (!isSameKind(item, template)) return 0
  if (matchesItem(item, template, 'contain')) return 3
  const name = (isNode(template) ? template.name?.text : template.text)?.slice(0, 100) ?? ''
  const actual = (typeof item === 'string' ? item : (item.name ?? '')).slice(0, 100)
  const byName = name ? 1 - distance(name, actual) / Math.max(name.length, actual.length) : 0.5
  const inside = isNode(template) && typeof item !== 'string' ? closeness(item.children ?? [], template) : 0
  return 0.5 + byName + inside / 3
}

/** The mean of each expected child's best likeness. A long snapshot is judged by its start. */
function closeness(items: AriaTree, { children }: Container): number {
  const best = children
    .slice(0, 10)
    .map(child => items.reduce((most, item) => (most === 3 ? most : Math.max(most, likeness(item, child))), 0))
  return best.reduce((sum, score) => sum + score, 0) / (best.length || 1)
}

function bestOf<T>(candidates: Iterable<T>, score: (candidate: T) => number): T | undefined {
  let best: { candidate?: T; score: number } = { score: 0 }
  for (const candidate of candidates) {
    const own = score(candidate)
    if (own > best.score) best = { candidate, score: own }
  }
  return best.candidate
}

class Diff {
  readonly rows: Row[] = []

  constructor(private readonly source: string[]) {}

  #show(sign: Row['sign'], items: AriaTree, depth: number): void {
    for (const line of linesOf(items, depth)) this.rows.push({ sign, depth: line.depth, text: line.text })
  }

  #expect(line: number, depth: number): void {
    this.rows.push({ sign: '-', depth, text: maskSecrets(this.source[line - 1]?.trim() ?? '') })
  }

  #missing(template: Template, depth: number): void {
    this.#expect(template.line, depth)
    if (!isNode(template)) return
    for (const part of [template.url ?? [], template.placeholder ?? [], template.children].flat())
      if (part.line !== template.line) this.#missing(part, depth + 1)
  }

  /** An item that stands where `template` was expected, and does not match it. */
  #differing(item: Item, template: Template, depth: number, mode: Mode): void {
    const [first, ...rest] = linesOf([item], depth)
    const isOneLine =
      !isNode(template) ||
      [template.url ?? [], template.placeholder ?? [], template.children]
        .flat()
        .every(({ line }) => line === template.line)
    if (
      !first ||
      typeof item === 'string' ||
      !isNode(template) ||
      !rest.length ||
      (isOneLine && template.children.length)
    ) {
      this.#missing(template, depth)
      return this.#show('+', [item], depth)
    }
    const hasKey = matchesKey(item, template, mode === 'exact')
    if (!hasKey) this.#expect(template.line, depth)
    this.rows.push({ sign: hasKey ? ' ' : '+', depth, text: first.text })
    for (const property of ['url', 'placeholder'] as const) {
      const [actual, expected] = [item[property], template[property]]
      const isRight = expected ? actual !== undefined && matchesItem(actual, expected, mode) : mode !== 'exact'
      if (expected && !isRight) this.#expect(expected.line, depth + 1)
      const line = rest.find(it => it.item === item && it.property === property)
      if (line) this.rows.push({ sign: isRight ? ' ' : '+', depth: depth + 1, text: line.text })
    }
    this.addList(item.children ?? [], template, depth + 1, mode)
  }

  addList(items: AriaTree, container: Container, depth: number, inherited: Mode): void {
    const mode = modeOf(container, inherited)
    const extra = mode === 'contain' ? ' ' : '+'
    const comparator = (template: unknown, item: unknown) =>
      matchesItem(item as Item, template as Template, modeBelow(mode))
    const changes = diffArrays<Template | Item>(container.children, items, { comparator, timeout: 1000 }) ?? [
      { removed: true, added: false, value: container.children },
      { removed: false, added: true, value: items },
    ]
    for (const [index, { added, removed, value }] of changes.entries()) {
      if (!removed) {
        if (!added || !changes[index - 1]?.removed) this.#show(added ? extra : ' ', value as AriaTree, depth)
        continue
      }
      let instead = (changes[index + 1]?.added ? changes[index + 1]?.value : []) as AriaTree
      for (const template of (value as Template[]).slice(0, MAX_ROWS)) {
        const at = bestOf(instead.keys(), at => likeness(instead[at] ?? '', template))
        if (at === undefined) {
          this.#missing(template, depth)
          continue
        }
        this.#show(extra, instead.slice(0, at), depth)
        this.#differing(instead[at] ?? '', template, depth, modeBelow(mode))
        instead = instead.slice(at + 1)
      }
      this.#show(extra, instead, depth)
    }
  }
}

/** The rows near a difference, or all if they are few. */
function excerpt(rows: Row[]): string[] {
  const isNear = (index: number) =>
    rows.slice(Math.max(0, index - CONTEXT), index + CONTEXT + 1).some(({ sign }) => sign !== ' ')
  const lines = rows.flatMap((row, index) => {
    if (rows.length <= MAX_ROWS / 2 || isNear(index)) return shorten(`${row.sign} ${indented(row)}`)
    return index === 0 || isNear(index - 1) ? '  …' : []
  })
  return lines.length > MAX_ROWS ? [...lines.slice(0, MAX_ROWS), `  … ${lines.length - MAX_ROWS} more lines`] : lines
}

export function describeMismatch(tree: AriaTree, root: Container, source: string, isExact: boolean): string[] {
  const diff = new Diff(source.split(/\r?\n/))
  const place = bestOf(placesIn(tree, isExact), items => closeness(items, root)) ?? tree
  diff.addList(place, root, 0, isExact || !root.children.length ? 'exact' : 'contain')
  return excerpt(diff.rows)
}
