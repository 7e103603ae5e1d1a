// Only a walk over every element finds shadow roots. A large page that has none is walked once, and then only where it grows.
import { callTracker, onNotice } from './channel.js'

/** From this many elements on, a walk costs more than watching the page. */
const LARGE = 500
const MAX_ADDED = 2000

let walked = 0

function walk(root: Node, found: ShadowRoot[] = []): ShadowRoot[] {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_ELEMENT)
  for (let node: Node | null = root; node; node = walker.nextNode(), walked++) {
    const shadow = (node as Element).shadowRoot
    if (!shadow) continue
    found.push(shadow)
    walk(shadow, found)
  }
  return found
}

/** What has been added since the document was known to have no shadow root. Undefined while that is not known. */
let added: Node[] | undefined

function forget(): void {
  added = undefined
  observer.disconnect()
}

function note(records: MutationRecord[]): void {
  for (const { addedNodes } of records) for (const node of addedNodes) added?.push(node)
  if (added && added.length > MAX_ADDED) forget()
}

const observer = new MutationObserver(note)
onNotice('shadowRoot', forget)

function hasNone(): boolean {
  note(observer.takeRecords())
  if (added?.splice(0).some(node => node.isConnected && walk(node).length > 0)) forget()
  return added !== undefined
}

export function findShadowRoots(root: Document | Element): ShadowRoot[] {
  if (root.isConnected && hasNone()) return []
  walked = 0
  const found = walk(root)
  // The parser attaches a declared shadow root after it has added the host. Only the tracker tells of a script's.
  const mayWatch = root === document && !found.length && walked > LARGE && document.readyState !== 'loading'
  if (mayWatch && callTracker('fastLoopDelay') !== undefined) {
    added = []
    observer.observe(document, { childList: true, subtree: true })
  }
  return found
}
