import type { Command } from 'commander'
import { RunthroughError } from '../../index.js'
import { addQueueFlags, addRunFlags, addThreadFlags } from '../flags.js'
import { type Flags, withProject } from '../project.js'

export default function addRunMultiple(program: Command): void {
  addQueueFlags(addThreadFlags(addRunFlags(program.command('run-multiple'))))
    .description('run profiles of the config side by side, with a thread for each browser and chunk')
    .argument('[profiles...]', 'entries of "multiple" in the config: name or name:browser')
    .option('--all', 'run every profile')
    .addHelpText('after', '\nExample:\n  runthrough run-multiple smoke:firefox regression')
    .action((names: string[], { all, ...flags }: Flags) => {
      if (!all && names.length === 0) {
        throw new RunthroughError('No profile was named.', {
          code: 'INVALID_FLAG',
          hint: 'Name entries of "multiple" in the config, or pass --all.',
        })
      }
      const profiles = all ? ['all'] : names
      return withProject({ ...flags, profiles, workers: 1, workerPerProfile: true }, async (codecept, signal) => {
        const { events } = codecept
        events.prependListener('workers.before', () => events.emit('multiple.before'))
        events.on('workers.after', () => events.emit('multiple.after'))
        await codecept.bootstrap()
        await codecept.run({ signal })
      })
    })
}
