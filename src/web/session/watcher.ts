// Where the page API attaches to sessions. Until a plugin asks for it, none of it is loaded and nothing is attached.
import type { Kernel } from '../../kernel/public.js'
import type { ContextListener } from '../driver.js'
import type { View } from '../page/view.js'
import type { FoundElement } from '../protocol/messages.js'
import type { WebSession } from './session.js'

/** Follows one session for as long as one test has it. */
export interface SessionWatcher
  extends Pick<ContextListener, 'log' | 'pageError' | 'request' | 'response' | 'requestEnded' | 'tabOpened'> {
  /** The running step has found an element. */
  found(view: View, element: FoundElement): Promise<void>
  /** The test has given the session up. */
  end(): void
}

/** For each kernel that uses the page API: sets `session.watcher` at once, and resolves when plugins have set it up. */
export const attachers = new WeakMap<Kernel, (session: WebSession, name: string, driver: string) => Promise<void>>()
