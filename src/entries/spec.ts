import type { Spec } from '../styles/spec/types.js'

export type { ExpectedItem, PageExpectations, PageLogEntry, Spec, SpecContext, SpecStep } from '../styles/spec/types.js'

/** Gives a spec its types. */
export function defineSpec(spec: Spec): Spec {
  return spec
}
