import type { Kernel, Step } from '../kernel/public.js'

/** One attempt's steps in the order in which they started, with the Gherkin steps among them. */
export interface StepOrder {
  body: Step[]
  /** In the order of the attempt's `hooks`. */
  hooks: Step[][]
}

/**
 * A test lists only the steps of `I`, so a Gherkin step whose definition calls none is known from events alone.
 * Returns a function that returns the attempts since its last call, or with `keep` only looks at them.
 */
export function trackStepOrder({ events, config, store }: Kernel): (options?: { keep: boolean }) => StepOrder[] {
  const attempts: StepOrder[] = []
  let steps: Step[] | undefined
  // Reports are made in the main thread, whose listeners get no event that the same listeners got in a worker.
  if (config.gherkin && !store.workerMode) {
    events.on('test.before', () => {
      attempts.push({ body: [], hooks: [] })
      steps = undefined
    })
    events.on('test.start', () => {
      steps = attempts.at(-1)?.body
    })
    events.on('hook.start', ({ test }) => {
      steps = test && []
      if (steps) attempts.at(-1)?.hooks.push(steps)
    })
    events.on('bddStep.started', step => void steps?.push(step)).on('step.start', step => void steps?.push(step))
  }
  return options => (options?.keep ? attempts : attempts.splice(0))
}

/** The listed steps, with the Gherkin steps that were observed inserted in order. */
export function withGherkinSteps(listed: readonly Step[], observed: readonly Step[] = []): Step[] {
  const isListed = new Set(listed)
  return [...new Set([...observed.filter(step => step.isBDD() || isListed.has(step)), ...listed])]
}
