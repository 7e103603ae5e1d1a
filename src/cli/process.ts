import { outsideKernel } from '../base/ambient.js'
import { realClock } from '../base/clock.js'
import { createColors, wantsColors } from '../base/colors.js'
import { codeOf, RunthroughError, toError } from '../base/errors.js'
import { patch } from '../base/lease.js'
import { escapeLogCommands } from '../base/log-commands.js'
import { maskSecrets } from '../base/secret.js'
import { abandonRun, owningKernel } from '../kernel/guards.js'
import { leftoverMs } from '../kernel/leftover-work.js'
import { createFailure } from '../model/failure.js'
import { formatFailure } from '../reporters/format-failure.js'
import { REPEAT_MS, startWatchdog } from './watchdog.js'

/** Runs a command. The process then ends even if timers are left, and exits with a failure if it ends any sooner. */
export async function exitWhenDone(command: () => Promise<void>): Promise<void> {
  let done = false
  let failed = false
  // A reader such as `head` may close the pipe. The run goes on, for its exit code and its report files.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', error => {
      if (codeOf(error) !== 'EPIPE') process.exitCode = 1
    })
  }
  holdExitCode(code => {
    if (done && !failed) return code
    const message = 'The process was ended before the command had finished.'
    const kernel = owningKernel()
    const reported = kernel && abandonRun(kernel, new RunthroughError(message, { code: 'PROCESS_EXIT' }))
    if (code === 0 && !done && !reported) console.error(message)
    return code || 1
  })
  await command()
  done = true
  failed = Boolean(process.exitCode)
  realClock.setTimeout(() => process.stdout.write('', () => process.exit()), leftoverMs()).unref()
}

/** Lets `decide` set the exit code as the process ends. No exit listener of the project can then turn a failure into 0. */
function holdExitCode(decide: (code: number) => number): void {
  let decided = 0
  const hold = (): void => {
    if (decided && !Number(process.exitCode)) process.exitCode = decided
  }
  patch(process, 'exit', exit => code => exit.call(process, decided && !Number(code) ? decided : code))
  patch(process as NodeJS.EventEmitter, 'emit', emit => (name, ...args) => {
    if (name !== 'exit') return emit.call(process, name, ...args)
    decided = decide(Number(args[0]))
    hold()
    try {
      return emit.call(process, name, ...args)
    } finally {
      hold()
    }
  })
}

/** Prints an error that stops a command, and makes the exit code 1. */
export function printError(error: unknown, fullTrace = false): void {
  const colors = createColors(wantsColors(process.stderr.isTTY))
  const blocks = formatFailure(createFailure(toError(error)), { root: process.cwd(), colors, fullTrace })
  console.error(escapeLogCommands(maskSecrets(`\n${blocks.join('\n\n')}\n`)))
  process.exitCode = 1
}

/** Ends a process whose event loop is blocked for good, with the reports of what has run. */
function endBlocked(error: Error): never {
  const kernel = owningKernel()
  if (!kernel || !abandonRun(kernel, error)) printError(error)
  // This is called from inside the stuck test, which may not end the process.
  return outsideKernel(() => process.exit(1))
}

/**
 * Passes `work` a signal that the first Ctrl-C or SIGTERM aborts. A second one ends the process at once.
 * So does code that blocks the process past its deadline.
 */
export async function withInterrupt<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController()
  const names = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const
  let firstAt = 0
  const onSignal = (name: NodeJS.Signals): void => {
    if (controller.signal.aborted) return realClock.now() - firstAt > REPEAT_MS ? process.exit(130) : undefined
    console.error(`\nStopping after ${name}. Send it again to end at once.`)
    process.exitCode = 1
    controller.abort(name)
    firstAt = realClock.now()
  }
  for (const name of names) process.on(name, onSignal)
  const stopWatchdog = startWatchdog(names, endBlocked)
  try {
    return await work(controller.signal)
  } finally {
    stopWatchdog()
    for (const name of names) process.off(name, onSignal)
  }
}
