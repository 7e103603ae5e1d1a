import type { Plugin } from 'runthrough'

export interface SlowStepsOptions {
  /** Milliseconds from which a step is slow. The default is 1000. */
  limit?: number
  /** Fails a run that has a slow step. */
  fail?: boolean
}

export interface SlowStep {
  test: string
  step: string
  duration: number
}

declare module 'runthrough' {
  interface EventMap {
    'slowSteps.found': [slow: SlowStep]
  }
  interface PluginOptions {
    slowSteps: SlowStepsOptions
  }
}

declare const plugin: Plugin<SlowStepsOptions, { lastRun(): SlowStep[] }>
export default plugin
