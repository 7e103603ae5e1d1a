import type { Command } from 'commander'

/** Adds `-d`, which reaches the styles as the option `dev`. */
export function addShellFlag(command: Command): Command {
  return command.option('-d, --dev', 'open a shell at a failure, in which a test can be edited, reloaded and resumed')
}
