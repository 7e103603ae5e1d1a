import { CONFIGURE_STEP, type Duration, definePlugin, type RetryOptions } from '../../kernel/public.js'
import { Data, DataTable, xData } from './data.js'
import {
  After,
  AfterSuite,
  Background,
  Before,
  BeforeSuite,
  Feature,
  Scenario,
  xFeature,
  xScenario,
} from './declare.js'
import { hopeThat, retryTo, tryTo } from './effects.js'
import { StepConfig } from './step-options.js'

declare module '../../container/actor.js' {
  interface Actor {
    /** Retries the next step if it fails: once, a number of times, or as the options say. */
    retry(retries?: number | RetryOptions): this
    /** Sets the next step's time limit, in seconds. */
    limitTime(seconds: Duration): this
  }
}

/** `Feature`, `Scenario`, their hooks, data and effects. */
export const scenarioStyle = definePlugin({
  name: 'scenario',
  setup(kernel) {
    kernel.registerGlobals({ Feature, xFeature, Scenario, xScenario })
    kernel.registerGlobals({ Before, After, BeforeSuite, AfterSuite, Background })
    kernel.registerGlobals({ Data, xData, DataTable, tryTo, retryTo })
    // CodeceptJS configs enable these as plugins. The effects need none, so enabling one only exposes the function.
    for (const [name, effect] of Object.entries({ tryTo, retryTo, hopeThat })) {
      kernel.registerPlugin(name, () => ({ registerGlobal = true }: { registerGlobal?: boolean }) => {
        kernel.registerGlobals({ [name]: registerGlobal ? effect : undefined })
        return effect
      })
    }

    let next: StepConfig | undefined
    const actor = kernel.container.actor()
    actor.retry = retries => {
      next = (next ?? new StepConfig()).retry(retries)
      return actor
    }
    actor.limitTime = seconds => {
      next = (next ?? new StepConfig()).timeout(seconds)
      return actor
    }
    kernel.events.on('test.before', () => {
      next = undefined
    })
    kernel.events.on('step.before', step => {
      const config = next
      next = undefined
      config?.[CONFIGURE_STEP](step)
    })
  },
})
