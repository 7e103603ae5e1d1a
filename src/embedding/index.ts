export type { MochaOptions } from '../compat/mocha/facade.js'
export { ai, heal } from '../compat/unsupported.js'
export type { OutputEntry } from '../runner/test.js'
export type { CommandCall, PluginCommand } from './commands.js'
export type { RunEvent } from './run-events.js'
export type { RunStream } from './stream.js'
export {
  type ActorOf,
  defineConfig,
  type HelperSteps,
  type HelperTypes,
  type PluginOptions,
  type Register,
} from './typed-config.js'
