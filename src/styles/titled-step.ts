import { type Attachment, innermostUserFrame, type SourceLocation, Step, type Test } from '../kernel/public.js'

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

/** Lists a file with its step and with the test's artifacts, where a name that is taken gets a number. */
export function attachTo(test: Test, step: Step, attachment: Attachment): void {
  let key = attachment.name
  // The artifacts are an array too, so a name such as "length" or "0" is taken.
  for (let count = 2; key in test.artifacts || /^\d+$/.test(key); count++) key = `${attachment.name} (${count})`
  test.artifacts[key] = attachment.path
  step.opts.attachments = [...((step.opts.attachments as Attachment[] | undefined) ?? []), attachment]
}
