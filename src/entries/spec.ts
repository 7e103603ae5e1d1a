import type { Spec } from '../styles/spec/types.js'

export type { ExpectedItem, PageExpectations, PageLogEntry, Spec, SpecContext, SpecStep } from '../styles/spec/types.js'

/** Returns the spec as it is, with its types checked. */
export function defineSpec(spec: Spec): Spec {
  return spec
}
