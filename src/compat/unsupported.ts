import { warn } from '../base/ambient.js'
import { RunthroughError } from '../base/errors.js'

/** CodeceptJS's self-healing. A project that declares recipes loads, with a warning that they are not used. */
export const heal = {
  addRecipe(name: string, _recipe?: object): void {
    warn(`Self-healing is not supported: the recipe "${name}" is not used, and a step that fails stays failed.`)
  },
  hasCorrespondingRecipes: (_step?: unknown): boolean => false,
  clear(): void {},
}

function refuse(..._args: unknown[]): Promise<never> {
  return Promise.reject(new RunthroughError('Runthrough has no AI features.', { code: 'UNSUPPORTED' }))
}

/** CodeceptJS's AI assistant. It is never enabled. */
export const ai = {
  isEnabled: false,
  enable: (_config?: object): void => warn('AI features are not supported, and ai.enable() has no effect.'),
  disable(): void {},
  createCompletion: refuse,
  healFailedStep: refuse,
  generatePageObject: refuse,
  writeSteps: refuse,
}
