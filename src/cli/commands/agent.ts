import type { Command } from 'commander'
import { readWorkers } from '../../workers/options.js'
import { Agent } from '../../workers/queue/agent.js'
import { readQueueConfig } from '../../workers/queue/config.js'
import { addProjectFlags } from '../flags.js'
import { type Flags, withProject } from '../project.js'

export default function addAgent(program: Command): void {
  addProjectFlags(program.command('agent'))
    .description('run the tests that `run --queue` hands out, from this checkout')
    .requiredOption('--queue <url>', 'the Redis to take tests from; "env" reads RUNTHROUGH_QUEUE')
    .option('--queue-name <name>', 'serve only the runs that were given this name')
    .option('--workers <count>', 'run in this many threads, or "auto"', 'auto')
    .option('--worker-memory <mb>', "the limit of each worker's heap, in megabytes")
    .option('--once', 'end after one run')
    .option('--queue-wait <seconds>', 'with --once, end after this long without a run (default: 60)')
    .addHelpText('after', '\nExample:\n  runthrough agent --queue redis://localhost --workers 4')
    .action(({ queue, queueName, queueWait, workers, workerMemory, once, ...flags }: Flags) =>
      withProject(flags, async (codecept, signal) => {
        Object.assign(codecept.opts, { workerMemory })
        const address = readQueueConfig(codecept, { queue, queueName, queueWait })
        await Agent.serve(codecept, address, { workers: readWorkers(workers), once: Boolean(once), signal })
        // Being told to stop is how an agent normally ends.
        process.exitCode = 0
      }),
    )
}
