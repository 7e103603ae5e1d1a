import type { Command } from 'commander'
import { commander } from './commander.js'

/** The flags of every command that starts worker threads. */
export function addThreadFlags(command: Command): Command {
  return command.option('--worker-memory <mb>', "the limit of each worker's heap, in megabytes")
}

/** The flags that choose a part of the tests, and their order. */
export function addOrderFlags(command: Command): Command {
  return command
    .option('--shard <i/n>', 'run the i-th of n even parts of the selected tests')
    .option('--timings <file>', 'a timing file or a JSON report, to balance shards and workers by duration')
    .option('--shuffle', 'run in random order, and print the seed')
    .option('--seed <seed>', 'repeat the order that --shuffle gave with this seed')
}

export function addStrategyFlags(command: Command): Command {
  return command
    .addOption(
      new (commander().Option)('--by <strategy>', 'how workers get their tests').choices(['test', 'suite', 'pool']),
    )
    .option('--suites', 'the same as --by suite')
}

/** The flags with which `run` spreads its tests. */
export function addWorkerFlags(command: Command): Command {
  command.option('--workers <count>', 'run in this many threads, or "auto"')
  return addQueueFlags(addOrderFlags(addThreadFlags(addStrategyFlags(command))))
}

export function addQueueFlags(command: Command): Command {
  return command
    .option('--queue <url>', 'hand the tests to agents through this Redis; "env" reads RUNTHROUGH_QUEUE')
    .option('--queue-name <name>', 'only agents that were given this name serve the run')
    .option('--queue-wait <seconds>', 'fail after this long without an agent (default: 60)')
}
