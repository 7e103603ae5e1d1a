export type { MochaOptions } from '../compat/mocha/facade.js'
export { ai, heal } from '../compat/unsupported.js'
export type { OutputEntry } from '../model/test.js'
export type { CommandCall, PluginCommand } from '../sdk/commands.js'
export type { RunEvent } from '../sdk/run-events.js'
export type { RunStream } from '../sdk/stream.js'
export {
  type ActorOf,
  defineConfig,
  type HelperSteps,
  type HelperTypes,
  type PluginOptions,
  type Register,
} from '../sdk/typed-config.js'
