// The ARIA snapshot check.
import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import {
  expectedName,
  hasFields,
  isText,
  RefusedArgument,
  refuse,
  refuseUnknownKeys,
} from '../../../assertions/arguments.js'
import { AssertionFailure, type Kernel, realClock } from '../../../kernel/public.js'
import type { Page } from '../../../web/api/types.js'
import { formatAriaTree } from '../../../web/aria/format.js'
import type { LocatorInput } from '../../../web/locators/locator.js'
import type { AriaTree } from '../../../web/protocol/aria.js'
import { matchesTree } from './aria-match.js'
import { describeMismatch } from './aria-mismatch.js'
import { type Container, parseTemplate } from './aria-template.js'
import { Baseline, type Writers } from './baseline.js'
import { baselinePath, liesIn, settingsOf } from './folder.js'
import type { AriaSnapshotFile } from './types.js'

/** How long a tree must stay the same before it can become a baseline, in milliseconds. */
const STILL_MS = 500

interface Request {
  /** The snapshot itself, or the name of its file. */
  expected: { source: string } | { name: string; mayBePath: boolean }
  locator: LocatorInput | undefined
  exact: boolean
}

const isOptions = (value: unknown) =>
  hasFields(value) && !('toXPath' in value) && Object.keys(value).every(key => key === 'exact' || key === 'locator')

/** Reads the step's arguments. The options may stand in the place of the locator. */
export function requestOf(expected: unknown, second: unknown, third: unknown, stepIsExact: unknown): Request {
  const [locator, given = {}] = third === undefined && isOptions(second) ? [undefined, second] : [second, third]
  if (!hasFields(given)) refuse('an object of options', given, 'For example: { exact: true }')
  refuseUnknownKeys(given, ['exact', 'locator'], "seeAriaSnapshot's options object")
  const file: AriaSnapshotFile | undefined = hasFields(expected) && !isText(expected) ? expected : undefined
  if (file) refuseUnknownKeys(file, ['name', 'file', 'exact'], 'An ARIA snapshot file')
  const options: { exact?: unknown; locator?: unknown } = given
  const exact = options.exact ?? file?.exact ?? stepIsExact ?? false
  if (typeof exact !== 'boolean') refuse('true or false', exact, undefined, 'The option "exact"')
  const rest = { locator: (locator ?? options.locator ?? undefined) as LocatorInput | undefined, exact }
  if (file?.name !== undefined && file.file !== undefined)
    throw new RefusedArgument('An ARIA snapshot file has a "name" or a "file", not both.')
  if (file)
    return { ...rest, expected: { name: expectedName(file.name ?? file.file), mayBePath: file.name === undefined } }
  const source =
    isText(expected) && String(expected).trim() ? String(expected) : refuse('a snapshot in YAML, or { name }', expected)
  return { ...rest, expected: /^(?!\s*- ).*\.ya?ml$/.test(source) ? { name: source, mayBePath: true } : { source } }
}

async function readTree(page: Page, locator: LocatorInput | undefined): Promise<AriaTree> {
  if (locator !== undefined) return (await page.find(locator)).ariaTree()
  await page.settle()
  return page.ariaTree()
}

export async function grabAria(page: Page, locator: LocatorInput | undefined): Promise<string> {
  return formatAriaTree(await page.retry(() => readTree(page, locator)))
}

function openBaseline(kernel: Kernel, writers: Writers, name: string, mayBePath: boolean) {
  const inProject = resolve(kernel.root, name)
  const hasEnding = /\.ya?ml$/.test(name)
  const path =
    mayBePath && hasEnding && existsSync(inProject) && liesIn(kernel.root, inProject)
      ? inProject
      : baselinePath(kernel, settingsOf(kernel).folder, name.replace(/^\.\//, ''), hasEnding ? '' : '.aria.yml')
  return new Baseline(kernel, writers, { kind: 'aria', name, path }, bytes => {
    const source = new TextDecoder('utf-8', { fatal: true }).decode(bytes)
    return { source, root: parseTemplate(source) }
  })
}

function mismatch(tree: AriaTree, source: string, root: Container, exact: boolean, against: string): AssertionFailure {
  const lines = describeMismatch(tree, root, source, exact)
  return new AssertionFailure(`The ARIA tree does not match ${against}.`, {
    details: [{ title: 'Difference (- snapshot, + page)', lines }],
  })
}

/** Reads until the tree has stayed the same for a while, or the time is up. */
function stillTree(page: Page, locator: LocatorInput | undefined): Promise<AriaTree> {
  let last = { yaml: '', since: realClock.now() }
  return page.retry(
    () => readTree(page, locator),
    tree => {
      const yaml = formatAriaTree(tree)
      if (yaml !== last.yaml) last = { yaml, since: realClock.now() }
      return realClock.now() - last.since >= STILL_MS
    },
  )
}

export async function checkAria(
  kernel: Kernel,
  writers: Writers,
  page: Page,
  { expected, locator, exact }: Request,
): Promise<void> {
  const untilMatch = async (root: Container) => {
    const tree = await page.retry(
      () => readTree(page, locator),
      tree => matchesTree(tree, root, exact),
    )
    return matchesTree(tree, root, exact) ? undefined : tree
  }
  if ('source' in expected) {
    const root = parseTemplate(expected.source)
    if (!root.children.length) refuse('a snapshot with at least one item', expected.source)
    const tree = await untilMatch(root)
    if (!tree) return
    const failure = mismatch(tree, expected.source, root, exact, 'the snapshot')
    if (kernel.opts.updateSnapshots)
      failure.hint = '--update-snapshots does not edit tests. To keep the snapshot in a file, pass { name }.'
    throw failure
  }
  const baseline = openBaseline(kernel, writers, expected.name, expected.mayBePath)
  const { content } = baseline
  const tree = await (content ? untilMatch(content.root) : stillTree(page, locator))
  if (!tree) return baseline.matched()
  // The new file is as strict as the old one was at its top.
  const mode = content?.root.mode ? `- /children: ${content.root.mode}\n` : ''
  baseline.mismatched({
    actual: `${mode}${formatAriaTree(tree)}\n`,
    failure: content && mismatch(tree, content.source, content.root, exact, `its baseline ${baseline.shown}`),
  })
}
