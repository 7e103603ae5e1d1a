import type { Misspelt, PlainObject, Suite, SupportObjects, Test, Unless } from '../../kernel/public.js'

/** What a scenario's function receives. */
export type ScenarioArguments<Extra = unknown> = SupportObjects & { test: Test; suite: Suite } & Extra

/** The body of a scenario. */
export type ScenarioFunction<Extra = unknown> = (this: Test, injected: ScenarioArguments<Extra>) => unknown

/** `test` is there in `Before` and `After`, and not in suite hooks. */
export type HookFunction = (injected: SupportObjects & { test: Test; suite: Suite }) => unknown

/** Helper options, or a function that works them out from the test or the suite. */
export type HelperOverrides<Subject> = PlainObject | ((subject: Subject) => PlainObject | Promise<PlainObject>)

/** The names of each known helper's options, to find a misspelt one in `.config()`. They come from `HelperTypes`. */
// biome-ignore lint/suspicious/noEmptyInterface: it is there to be merged into
export interface HelperOptionNames {}

/** Overrides, or a function that gives them, with no misspelling of an option of the helper. `string` is any helper. */
export type CheckedOverrides<Given, Helper = string> = Given &
  Unless<
    Misspelt<
      keyof (Given extends (subject: never) => infer Returned ? Awaited<Returned> : Given),
      HelperOptionNames[keyof HelperOptionNames & Helper]
    >
  >

/** A substring of the message, a pattern for it, an error with the same message, a class, or a predicate. */
export type ExpectedError = string | RegExp | Error | ((error: Error) => unknown) | (new (...args: never[]) => Error)
