import type { ShareUpdate } from '../protocol.js'
import type { Assignment } from '../scheduling/scheduler.js'
import type { Dispatch } from './dispatch.js'

/** Carries a scheduler's tasks to workers, and their reports back to the dispatch. */
export interface Transport {
  /** Resolves when no task is waiting or running. It calls `dispatch.close()` first, and then winds up. */
  carry(dispatch: Dispatch): Promise<void>
  /** There may be more to hand out, or the run may have stopped. */
  wake(): void
  /** Cancels those of the tasks that are running. */
  interrupt(assignments: Assignment[]): void
  share(update: ShareUpdate): void
  close(): Promise<void>
}
