import type { Command } from 'commander'
import { codeOf } from '../base/errors.js'
import { type Codecept, definePlugin } from '../index.js'
import { stages } from '../kernel/stages.js'
import { nameErrors } from '../loader/load-error.js'
import { addProjectFlags } from './flags.js'
import { printError } from './process.js'
import { type Flags, withProject } from './project.js'

/**
 * Parses the command line with the commands that the project's plugins add. A project that does not load adds none.
 * If only help is asked for, the project is loaded as for a dry run, so that no helper starts.
 */
export async function parseWithPluginCommands(program: Command, argv: string[]): Promise<void> {
  const name = argv[2] ?? '--help'
  const onlyHelp = name === 'help' || name.startsWith('-')
  const preParser = addProjectFlags(program.createCommand().copyInheritedSettings(program))
  preParser.parseOptions(argv.slice(2))
  const given: Flags = preParser.opts()
  const flags: Flags = {
    ...given,
    // These commands often read what the last run wrote, and a misspelt one must delete nothing.
    keepsOutput: true,
    ...(onlyHelp ? { dryRun: true, silent: true } : { ownPlugins: [skipServerForUnknownCommand(name)] }),
  }

  let parsed = false
  let usageError: unknown
  await withProject(flags, async (codecept, signal) => {
    addCommands(program, codecept, signal)
    parsed = true
    await program.parseAsync(argv).catch(error => {
      if (!codeOf(error)?.startsWith('commander.')) throw error
      usageError = error
    })
  }).catch(error => {
    if (!onlyHelp && codeOf(error) !== 'CONFIG_NOT_FOUND') printError(error, flags.verbose)
  })
  if (usageError) throw usageError
  if (!parsed) await program.parseAsync(argv)
}

/** A misspelt command gets its suggestion without waiting for the app to start. */
function skipServerForUnknownCommand(command: string) {
  return definePlugin({
    name: 'pluginCommands',
    setup({ hooks, config, plugins }) {
      hooks.ready.tap({ name: 'pluginCommands', stage: stages.ready.early }, () => {
        if (!plugins.active.some(({ plugin }) => Object.hasOwn(plugin.commands ?? {}, command))) delete config.webServer
      })
    },
  })
}

function addCommands(program: Command, codecept: Codecept, signal: AbortSignal): void {
  for (const { name: owner, plugin, api } of codecept.plugins.active) {
    for (const [name, definition] of Object.entries(plugin.commands ?? {})) {
      if (program.commands.some(other => [other.name(), ...other.aliases()].includes(name))) {
        codecept.output.warn(`The command "${name}" of plugin "${owner}" is hidden by another of that name.`)
        continue
      }
      const command = addProjectFlags(program.command(name).description(definition.description))
      if (definition.arguments) command.arguments(definition.arguments)
      for (const [flag, description] of Object.entries(definition.flags ?? {})) command.option(flag, description)
      command.action(async () => {
        const call = { codecept, api, args: command.args, flags: command.opts(), signal }
        const run = (): unknown => codecept.inScope(() => definition.run(call))
        await nameErrors(`The command "${name}" of plugin "${owner}"`, 'PLUGIN_ERROR', run, 'failed')
      })
    }
  }
}
