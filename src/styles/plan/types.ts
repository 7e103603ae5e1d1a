import type { Actor } from '../../kernel/public.js'

/** What a plan's steps share. It outlives a reload. Type its keys by merging into this interface. */
export interface PlanState {
  [key: string]: unknown
}

/** The second argument of a plan's action. */
export interface ActionContext {
  /** Prints as `console.log` does, and keeps the text with the step for reports. */
  log(...values: unknown[]): void
  /** Saves a file with the test's artifacts. The type is `text/plain` for a string and binary otherwise, unless given. */
  attach(name: string, content: string | Uint8Array, contentType?: string): void
  /** The steps of the configured helpers. */
  readonly I: Actor
}

/** The function of a plan's action. */
export type Action = (state: PlanState, context: ActionContext) => unknown

/** Declares something that holds steps, as `to('Pay', body)` or as a template tag. It returns what `body` does. */
export interface DeclareGroup {
  <T>(name: string, body: () => T): T
  (parts: TemplateStringsArray, ...values: unknown[]): <T>(body: () => T) => T
}

/** Declares a step that does something, as `defer('Close', fn)` or as a template tag. */
export interface DeclareAction {
  (name: string, fn: Action): void
  (parts: TemplateStringsArray, ...values: unknown[]): (fn: Action) => void
}
