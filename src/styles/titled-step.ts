import { innermostUserFrame, type SourceLocation, Step } from '../kernel/public.js'

/** A step that is the user's own code under a title, and not a call of a helper. */
export class TitledStep extends Step {
  override actor = ''
  // Rules that retry a helper's failed call must not repeat a function that may have done half of its work.
  override retry = { retries: 0 }

  /** The line that threw says more than the line that declared the step. */
  override get location(): SourceLocation | undefined {
    return innermostUserFrame(this.err?.stack) ?? super.location
  }

  override humanize(): string {
    return this.name
  }

  override toCode(): string {
    return this.name
  }
}
