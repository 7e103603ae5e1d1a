// Asks a page for its ARIA tree, or for a locator.
import { codeOf, maskSecrets, valueWithin } from '../../kernel/public.js'
import type { DriverFrame } from '../driver.js'
import type { LocatorInput } from '../locators/locator.js'
import type { View } from '../page/view.js'
import type { AriaNode, AriaTree, AriaTreeOptions, LocatorSuggestion } from '../protocol/aria.js'
import { normalizeText } from '../protocol/normalize-text.js'
import { bundle, elementsScript } from '../session/scripts.js'
import type { WebSession } from '../session/session.js'
import { formatAriaTree } from './format.js'

const script = bundle('aria')
const READER = `globalThis[Symbol.for('runthrough.aria')]`
const IS_THERE = `${READER}?.owner === document`

/** How long a frame of another origin may take to answer, in milliseconds. */
const FRAME_LIMIT = 5000

async function call<Value>(frame: DriverFrame, expression: string): Promise<Value | null> {
  const invoke = `${READER}.${expression}`
  const json =
    (await frame.evaluate(`${IS_THERE} ? ${invoke} : undefined`, 'isolated')) ??
    (await frame.evaluate(`((() => {${script()};${READER} = bundle})(), ${invoke})`, 'isolated'))
  return JSON.parse(json ?? 'null')
}

/** A secret may have white space of its own, and the page may have broken one across lines. */
const cleanText = (text: string): string => maskSecrets(normalizeText(maskSecrets(text)))

const ignoreGone = (error: unknown) => (codeOf(error) === 'DOCUMENT_GONE' ? undefined : Promise.reject(error))

async function treeInFrame(parent: DriverFrame, id: number, options: AriaTreeOptions): Promise<AriaTree | undefined> {
  const [element] = await parent.elements(`${IS_THERE} ? ${READER}.frame(${id}) : []`)
  const frame = await element?.contentFrame()
  return frame && treeIn(frame, '', options)
}

async function treeIn(frame: DriverFrame, roots: string, options: AriaTreeOptions): Promise<AriaTree | undefined> {
  const read = await call<{ tree: AriaTree; frames: number[] }>(frame, `tree(${JSON.stringify(options)}, ${roots})`)
  if (!read) return undefined
  const inFrames = await Promise.all(
    read.frames.map(id => valueWithin(treeInFrame(frame, id, options).catch(ignoreGone), FRAME_LIMIT)),
  )
  const complete = (item: (AriaNode & { frame?: number }) | string): AriaNode | string => {
    if (typeof item === 'string') return cleanText(item)
    const { frame: index, ...node } = item
    if (node.name) node.name = cleanText(node.name)
    if (node.url) node.url = maskSecrets(node.url)
    if (node.placeholder) node.placeholder = maskSecrets(node.placeholder)
    const children = index === undefined ? node.children?.map(complete) : inFrames[index]
    return children?.length ? { ...node, children } : node
  }
  return read.tree.map(complete)
}

/**
 * The tree of a frame's document, or of the element with this id of the engine's, with the frames inside it and with
 * secrets masked. Resolves to undefined if the element has left the page. It does not wait for the page to settle.
 */
export function readAriaTree(
  session: WebSession,
  frame: DriverFrame,
  id?: string,
  options: AriaTreeOptions = {},
): Promise<AriaTree | undefined> {
  return session.wait(treeIn(frame, id === undefined ? '' : elementsScript([id]), options), { anyTab: true })
}

/** A locator for the element with this id of the engine's, or undefined if it has left the page. */
export async function readSuggestion(
  session: WebSession,
  frame: DriverFrame,
  id: string,
): Promise<LocatorSuggestion | undefined> {
  const options = JSON.stringify({ testIdAttribute: session.options.testIdAttribute })
  const asked = call<LocatorSuggestion>(frame, `suggest(${elementsScript([id])}, ${options})`)
  const suggestion = await session.wait(asked, { anyTab: true })
  if (!suggestion) return undefined
  return JSON.parse(JSON.stringify(suggestion), (key, value) =>
    typeof value === 'string' && key !== 'by' ? maskSecrets(value) : value,
  )
}

/** The YAML form of an element, or of the view's `within` or document, for a helper that may have no kernel. */
export async function grabAriaSnapshot(view: View, locator?: LocatorInput | null): Promise<string> {
  const read = async () => {
    await view.call('url', undefined, true)
    const root = locator == null ? view.area.within.at(-1) : { id: await view.bestId(view.subject(locator)) }
    return readAriaTree(view.session, await view.frame(), root?.id).catch(ignoreGone)
  }
  const tree = await view.session.poll(read, Boolean, view.autoWait)
  if (tree) return formatAriaTree(tree)
  throw await view.failure(view.subject(locator ?? 'body'), { state: 'missing' })
}
