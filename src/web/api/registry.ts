import { invalidArgument, type Kernel, type Step } from '../../kernel/public.js'
import type * as Api from './types.js'

export type InitScript = { needs: 'initScripts'; source: string } & Api.ScopeOptions
export type Interceptor = { needs: 'routing'; handler: Api.RouteListener } & Api.InterceptOptions
export type Addition = InitScript | Interceptor

interface Listening {
  event: keyof Api.PageEvents
  listener: (subject: never) => unknown
  needs: Api.PageFeature | undefined
}

/** What a kernel's plugins have asked of its pages. */
export class Registry {
  readonly targets = new WeakMap<Step, Api.PageElement>()
  /** Replaced and never changed, so that a listener may remove itself. */
  listeners: readonly Listening[] = []
  /** Each with a function that tells whether it has ended. */
  readonly #additions = new Map<Addition, () => boolean>()

  constructor(readonly kernel: Kernel) {}

  listen(listening: Listening): () => void {
    this.listeners = [...this.listeners, listening]
    return () => {
      this.listeners = this.listeners.filter(other => other !== listening)
    }
  }

  add(addition: Addition): () => void {
    // A retry starts the list of steps anew.
    const attempt = () => this.kernel.store.currentTest?.steps
    const first = attempt()
    const { session, scope = first ? 'test' : 'run' } = addition
    if (scope !== 'test' && scope !== 'run') throw invalidArgument(`The scope must be "test" or "run", not "${scope}".`)
    this.#additions.set(addition, () => (session ? session.signal.aborted : scope === 'test' && attempt() !== first))
    return () => void this.#additions.delete(addition)
  }

  /** The additions that apply to a session now, oldest first. */
  additionsFor(session: Api.PageSession): Addition[] {
    for (const [addition, hasEnded] of this.#additions) if (hasEnded()) this.#additions.delete(addition)
    return [...this.#additions.keys()].filter(addition => (addition.session ?? session) === session)
  }
}
