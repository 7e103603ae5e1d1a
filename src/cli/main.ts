import { createRequire } from 'node:module'
import type { Command } from 'commander'
import { commands } from './command-registry.js'
import { commander } from './commander.js'
import { exitWhenDone, printError } from './process.js'
import { limitYoungGeneration } from './young-generation.js'

export async function main(argv: string[]): Promise<void> {
  limitYoungGeneration()
  await exitWhenDone(async () => {
    try {
      const [, , name = '', topic = ''] = argv
      const program = await createProgram(name)
      const isOwn = ['-V', '--version'].includes(name) || modulesOf(name === 'help' ? topic : name).length > 0
      if (isOwn) await program.parseAsync(argv)
      else await (await import('./plugin-commands.js')).parseWithPluginCommands(program, argv)
    } catch (error) {
      if (error instanceof commander().CommanderError) process.exitCode = error.exitCode
      else printError(error, argv.includes('--verbose'))
    }
  })
}

const modulesOf = (name: string) => commands.filter(({ names }) => names.includes(name))

/** Only the named command is loaded, unless help or a suggestion needs them all. */
async function createProgram(name: string): Promise<Command> {
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string }
  const program = new (commander().Command)('runthrough')
    .description('Runs end-to-end tests.')
    .version(version)
    .exitOverride()
  const named = modulesOf(name)
  for (const { load } of named.length > 0 ? named : commands) (await load()).default(program)
  return program
}
