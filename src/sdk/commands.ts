import type { Codecept } from './codecept.js'

/** What a plugin's command is called with. */
export interface CommandCall<Api = unknown> {
  /** The project's kernel, initialised. It is disposed of when the command ends. */
  codecept: Codecept
  /** What the plugin's `setup` returned. */
  api: Api
  args: string[]
  /** The flags by their names in camel case. */
  flags: Record<string, unknown>
  /** Aborts on Ctrl-C. */
  signal: AbortSignal
}

/** A command that a plugin adds to the command line of each project that enables it. */
export interface PluginCommand<Api = unknown> {
  description: string
  /** Such as `<name> [files...]`. */
  arguments?: string
  /** Each flag, such as `-n, --top <count>`, with its description. */
  flags?: Record<string, string>
  /** Throw, or set `process.exitCode`, to fail. */
  run(call: CommandCall<Api>): unknown
}

declare module '../kernel/plugin.js' {
  interface Plugin<Options, Api> {
    /** Commands by name. Runthrough's own names win. */
    commands?: Record<string, PluginCommand<Api>>
  }
}
