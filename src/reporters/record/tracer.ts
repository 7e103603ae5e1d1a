// Looks at the page: at a failure, and with a trace at each step.
import { codeOf, realClock, type Step, toError, withDeadline } from '../../kernel/public.js'
import type { Page, PageElement } from '../../web/api/types.js'
import { diffAriaTrees } from '../../web/aria/diff.js'
import { formatAriaTree } from '../../web/aria/format.js'
import type { AriaTree, AriaTreeOptions } from '../../web/protocol/aria.js'
import type { Content, Contents } from './contents.js'
import { isStuck, PAGE_LIMIT_MS } from './libraries.js'
import type { PrivateValues } from './private-values.js'
import { isCheck } from './recording.js'
import type { Resources } from './resources.js'
import { type Snapshot, Snapshots } from './snapshots.js'

/** What a trace adds to a step. */
export interface StepTrace {
  before?: Snapshot | undefined
  after?: Snapshot | undefined
  ariaChange?: string[]
  picture?: Content | undefined
}

export interface PageState {
  snapshot: Snapshot | undefined
  aria: string | undefined
}

/** A page that is loading or gone is no news. */
const EXPECTED = ['DOCUMENT_GONE', 'TAB_CLOSED', 'CONTEXT_CLOSED']

const keyOf = ({ tab, session }: Page): string => `${tab} ${session.name}`

export class Tracer {
  readonly steps = new Map<Step, StepTrace>()
  /** Why a page could not be read. */
  readonly problems = new Set<string>()
  /** The last tree of each tab, and the DOM that it was read from. */
  readonly #trees = new Map<string, { dom: Content | undefined; tree: AriaTree }>()

  readonly #snapshots: Snapshots
  /** The last action, and the DOM after the last step since. */
  #change: { trace: StepTrace; page: Page; dom: Content | undefined } | undefined
  #ending: Promise<void> | undefined

  constructor(contents: Contents, resources: Resources, privateValues: PrivateValues) {
    this.#snapshots = new Snapshots(contents, resources, privateValues)
  }

  traceOf(step: Step): StepTrace {
    const trace = this.steps.get(step) ?? {}
    this.steps.set(step, trace)
    return trace
  }

  async beforeInput(step: Step, element: PageElement): Promise<void> {
    await this.#ending
    this.traceOf(step).before = await this.#read(this.#snapshots.take(element.page.top, element))
  }

  async afterStep(step: Step, page: Page, element: PageElement | undefined): Promise<void> {
    await this.#ending
    const trace = this.traceOf(step)
    trace.after = await this.#read(this.#snapshots.take(page, element?.page.tab === page.tab ? element : undefined))
    const change = this.#change
    if (!isCheck(step) || !change) this.#change = { trace, page, dom: trace.after?.dom }
    else if (keyOf(change.page) === keyOf(page)) change.dom = trace.after?.dom
  }

  /**
   * Gives the last action its change to the ARIA tree, with what came of it during the checks after it. Reading the tree
   * is the slowest part of a trace, so this is done once, before the next action.
   */
  async endAction(): Promise<void> {
    const { trace, page, dom } = this.#change ?? {}
    this.#change = undefined
    if (!trace || !page || !dom) return
    const last = this.#trees.get(keyOf(page))
    const tree = last?.dom === dom ? undefined : await this.#treeOf(page, { cssText: false })
    if (!tree) return
    this.#trees.set(keyOf(page), { dom, tree })
    const lines = diffAriaTrees(last?.tree ?? [], tree)
    if (lines.length > 0) trace.ariaChange = lines
  }

  /** A click changes nothing until it has its target, and often waits two frames for that. The tree is read meanwhile. */
  endActionDuringClick(): void {
    this.#ending = realClock.nextTurn().then(() => this.endAction())
  }

  async stateOf(page: Page, element: PageElement | undefined): Promise<PageState> {
    if (await isStuck(page)) {
      this.#change = undefined
      this.problems.add('It does not answer. A script may never end, or a navigation may be pending.')
      return { snapshot: undefined, aria: undefined }
    }
    const [snapshot, tree] = await Promise.all([
      this.#read(this.#snapshots.take(page, element, true)),
      this.#treeOf(page),
    ])
    return { snapshot, aria: tree && formatAriaTree(tree) }
  }

  #treeOf(page: Page, options?: AriaTreeOptions): Promise<AriaTree | undefined> {
    return this.#read(withDeadline(page.ariaTree(options), { ms: PAGE_LIMIT_MS }))
  }

  /** The record never fails a test. */
  #read<T>(reading: Promise<T>): Promise<T | undefined> {
    return reading.catch(error => {
      if (!EXPECTED.includes(codeOf(error) ?? '')) this.problems.add(toError(error).message)
      return undefined
    })
  }
}
