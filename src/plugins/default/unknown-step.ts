import { definePlugin, didYouMean, type Failure, type Kernel } from '../../kernel/public.js'

/** Turns JavaScript's "I.clik is not a function" into a message that names the nearest step. */
export function explainUnknownStep({ container }: Kernel, failure: Failure): Failure {
  const name =
    failure.name === 'TypeError' && /\bI\d?(?:\.\w+\(\.\.\.\))?\.(\w+) is not a function/.exec(failure.message)?.[1]
  if (!name) return failure
  const helpers = Object.keys(container.helpers())
  failure.message = `I.${name} is not a step.${didYouMean(name, Object.keys(container.actor()))}`
  failure.code = 'UNKNOWN_STEP'
  failure.hint =
    helpers.length > 0
      ? `Steps come from the helpers in the config: ${helpers.join(', ')}.`
      : 'The config names no helper.'
  failure.error.message = failure.message
  return failure
}

export const unknownStep = definePlugin({
  name: 'unknownStep',
  setup(kernel) {
    kernel.hooks.failure.tap('unknownStep', failure => void explainUnknownStep(kernel, failure))
  },
})
