import * as plan from '../styles/plan/declare.js'

export * from '../styles/plan/declare.js'
export type { Action, ActionContext, PlanState } from '../styles/plan/types.js'

const prescript: typeof plan = { ...plan }

export default prescript
export type { DeclareAction, DeclareGroup } from '../styles/plan/types.js'
