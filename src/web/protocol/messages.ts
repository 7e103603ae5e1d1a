// The plain data that passes between Node and the scripts in the page.

/** How long after an action a read still waits for the requests that the action caused, in milliseconds. */
export const READ_SETTLE_MS = 2000

export type Pattern = string | { source: string; flags: string }

export type Query =
  /** `text` is a string that could be a label or a selector. `label` is an `aria-label`. */
  | { kind: 'css' | 'xpath' | 'id' | 'name' | 'text' | 'label'; value: string }
  | { kind: 'attribute'; name: string; value: string }
  | { kind: 'shadow'; path: string[] }
  | { kind: 'role'; role: string; name?: Pattern; exact: boolean; states: Record<string, unknown> }
  | ComponentQuery
  /** `source` is a function's source, which is sent as code beside the call. */
  | { kind: 'strategy'; source: string; value: unknown }
  /** The driver finds these, and the page gets `paths`. */
  | { kind: 'native'; selector: unknown }
  | { kind: 'paths'; paths: number[][] }
  | { kind: 'ref'; id: string }
  | { kind: 'refined'; base: Query; by: Refinement<Query> }

export interface ComponentQuery {
  kind: 'react' | 'vue'
  name: string
  props?: unknown
  state?: unknown
}

export type Relation = 'child' | 'descendant' | 'inside' | 'after' | 'before'

/** One call of the `locate()` builder. */
export type Refinement<Other> =
  | { op: 'find' | 'or'; other: Other }
  | { op: 'at'; position: number }
  | { op: Relation; other: Other; not?: boolean }
  | { op: 'text'; text: string; exact?: boolean; not?: boolean }
  | { op: 'attr'; name: string; test: 'equals' | 'starts' | 'ends' | 'contains' | 'word'; value: string; not?: boolean }
  | { op: 'predicate'; xpath: string; not?: boolean }

/** How a plain string is read: as a selector, or first as the text or label of such an element. */
export type TargetKind = 'element' | 'clickable' | 'field' | 'checkable'

/** The element of a `within`. The query finds it again once the page has replaced it. */
export interface WithinElement {
  id: string
  query: Query
}

export interface Target {
  query: Query
  kind: TargetKind
  within: WithinElement[]
  context?: Query | undefined
  /** Lets the element of the innermost `within` match too. */
  includeWithin?: boolean | undefined
  /** Which match to take, from 1, or from -1 at the end. */
  index?: number | undefined
  strict?: boolean | undefined
}

/** Why there is nothing to work on yet. */
export type NotReady =
  | { state: 'missing' | 'no-within' | 'no-context' }
  | { state: 'hidden' | 'disabled' | 'readonly' | 'moving' | 'offscreen'; element: string; why?: string }
  | { state: 'covered'; element: string; by: string }
  | { state: 'ambiguous' | 'too-few'; elements: string[]; count: number }
  | { state: 'unsuitable'; element: string; why: string }
  | { state: 'no-option'; option: string; options: string[] }
  | NoEffect

/** The page did not take an action. `remedy` is what may still bring it about. */
export interface NoEffect {
  state: 'no-effect'
  element: string
  why: string
  remedy?: 'again' | 'resume' | 'insert' | undefined
}

export type Outcome<Ready = object> = NotReady | ({ state: 'ready' } & Ready)

export type FileData = { name: string; type: string; base64: string }

/** How far the page is from how the recent actions will leave it. Times are in milliseconds, on the page's clock. */
export interface Settling {
  /** A request is out, or what follows from one is still to run. */
  isLoading: boolean
  /** That, or a debounce timer or a transition is running. */
  isChanging: boolean
  /** Any work is left, loops included. */
  isWorking: boolean
  /** What the read finds was there before an action that has work left. */
  mayGo: boolean
  time: number
  /** When the last response came. */
  answeredAt: number
}

export interface Call {
  op: string
  args: unknown
  /** The `waitForAction` option. */
  settleMs: number
  /** Waits longer for the requests of the recent actions. */
  forRead: boolean
  /** For a negative check: reads without that wait, and answers with the value and a `Settling`. */
  watch?: { text?: string | undefined } | undefined
  /** How long the page may hold the call before it answers. */
  holdMs: number
  /** The hash of the last answer. The page holds the call until its answer would differ. */
  previousHash?: number | undefined
  /** Asks for the element that the operation found. */
  withFound?: boolean | undefined
  /** True when the navigation that the page began will not happen. */
  navigationCancelled: boolean
  /** True when the tracker was sent already, so that the engine does not ask for it again. */
  trackerSent: boolean
}

/** The visible elements that a locator matched, of which a step took the first. Only the first few are described. */
export interface Matches {
  elements: string[]
  count: number
}

export interface FoundElement {
  id: string
  description: string
}

export type Answer<Value = unknown> =
  | { status: 'ok'; value: Value; hash: number; held: boolean; matches: Matches | null; found: FoundElement | null }
  | { status: 'leaving' | 'loading' | 'busy' | 'untracked' }
  | { status: 'invalid'; message: string }
