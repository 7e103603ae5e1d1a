import { codeOf, RunthroughError, withDeadline } from '../../../../kernel/public.js'
import { type DriverElement, documentGone, type PageFunction, type World } from '../../../driver.js'
import type { FramePath } from '../remote.js'
import { declarationOf, sendFiles } from '../scripts.js'
import type { RemoteFrame } from '../types.js'
import type { BidiTab } from './tab.js'
import { fromRemote, type RemoteValue, toRemote } from './values.js'

type Outcome = { type: 'success'; result: RemoteValue } | { type: 'exception'; exceptionDetails: { text: string } }

/** The protocol has codes for some of these, and for the rest only each browser's message. */
const GONE =
  /no such (frame|node|handle)|context was destroyed|cannot find (default execution )?context|contexts cleared|navigated or closed|realm|destroyed before|promise was collected|detached|target closed|session with given id|internal assertion/i

export class BidiFrame implements RemoteFrame {
  readonly native = undefined
  detached = false
  readonly #children = new Set<BidiFrame>()
  /** The id of the frame's element, once a step has entered it. */
  #owner = ''

  constructor(
    readonly id: string,
    readonly tab: BidiTab,
    private readonly parent: BidiFrame | undefined,
  ) {
    if (parent) parent.#children.add(this)
    tab.context.browser.frames.set(id, this)
  }

  get framePath(): FramePath {
    const frames = this.parent ? [...this.parent.framePath.frames, this.#owner] : []
    return { window: this.tab.mainFrame.id, frames }
  }

  async children(): Promise<BidiFrame[]> {
    // A lazy frame has no document until it is near the viewport, and a call to it would wait until then.
    const { connection } = this.tab.context.browser
    const ifLoaded = (frame: BidiFrame) =>
      connection.send<{ realms: unknown[] }>('script.getRealms', { context: frame.id }).then(
        ({ realms }) => (realms.length > 0 ? [frame] : []),
        () => [],
      )
    return (await Promise.all(Array.from(this.#children, ifLoaded))).flat()
  }

  detach(): void {
    if (this.detached) return
    this.detached = true
    this.tab.context.browser.frames.delete(this.id)
    for (const child of this.#children) child.detach()
    if (this.parent) this.parent.#children.delete(this)
    else this.tab.closed()
  }

  async #script(method: string, params: object, world: World): Promise<RemoteValue> {
    const target = { context: this.id, ...(world === 'isolated' && { sandbox: 'runthrough' }) }
    const common = { target, awaitPromise: true, userActivation: true, serializationOptions: { maxDomDepth: 0 } }
    const { connection } = this.tab.context.browser
    const outcome = await connection.send<Outcome>(method, { ...params, ...common }).catch(error => {
      if (error.name === 'no such frame') this.detach()
      throw this.detached || GONE.test(`${error.name} ${error.message}`) ? documentGone(error) : error
    })
    if (outcome.type === 'exception') throw new Error(outcome.exceptionDetails.text.replace(/^Error: /, ''))
    return outcome.result
  }

  async evaluate(expression: string, world: World): Promise<string | undefined> {
    this.tab.lastFrame = this
    return (await this.#script('script.evaluate', { expression }, world)).value as string | undefined
  }

  async elements(expression: string): Promise<DriverElement[]> {
    const { value } = await this.#script('script.evaluate', { expression }, 'isolated')
    return Promise.all((value as RemoteValue[]).map(({ sharedId = '' }) => this.#element(sharedId)))
  }

  async run(script: PageFunction, args: unknown[]): Promise<unknown> {
    const params = { functionDeclaration: declarationOf(script), arguments: args.map(toRemote) }
    const running = this.#script('script.callFunction', params, 'page')
    const ms = this.tab.context.remote.timeouts.script
    const late = () =>
      new RunthroughError(`The script did not end in ${ms} ms.`, {
        code: 'PAGE_TIMEOUT',
        hint: 'The limit is timeouts.script.',
      })
    return fromRemote(await (ms ? withDeadline(running, { ms, error: late }) : running))
  }

  async #element(sharedId: string): Promise<DriverElement> {
    const { remote, browser } = this.tab.context
    const native = await remote.nativeElement(sharedId)
    return {
      native,
      contentFrame: async () => {
        const params = { functionDeclaration: 'element => element.contentWindow', arguments: [{ sharedId }] }
        const found = await this.#script('script.callFunction', params, 'isolated').catch(error => {
          if (codeOf(error) !== 'DOCUMENT_GONE') throw error
        })
        const frame =
          found?.type === 'window' ? browser.frames.get((found.value as { context: string }).context) : undefined
        if (frame) frame.#owner = sharedId
        return frame
      },
      setFiles: async files => {
        if (!remote.sharesFiles) return sendFiles(this, native, files)
        await browser.connection.send('input.setFiles', { context: this.id, element: { sharedId }, files })
      },
      screenshot: async () =>
        Buffer.from(await remote.at(this.framePath, client => client.takeElementScreenshot(sharedId)), 'base64'),
    }
  }
}
