import { stripVTControlCharacters } from 'node:util'
import { type Kernel, patch, realClock, stages, type Test } from '../../kernel/public.js'
import { formatDuration } from '../report-queries.js'

const ERASE = '\r\x1b[2K'
// The terminal is told not to wrap, since characters differ in width and a wrapped line could not be erased.
const unwrapped = (line: string): string => `\x1b[?7l${line}\x1b[?7h`

/** Keeps a line at the bottom of the terminal while tests run: counts, the time left and the running tests. */
export function showProgress(kernel: Kernel): void {
  const { events, hooks, runner } = kernel
  const running = new Set<Test>()
  let stop: (() => void) | undefined
  events.on('global.before', () => {
    const run = runner.current
    if (!run) return
    running.clear()
    const started = realClock.now()
    const toRun = run.tests.filter(test => !test.isPending()).length
    const { colors } = kernel.output
    stop = keepAtBottom(kernel, () => {
      const { tests, passes, failures, pending, quarantined = 0 } = run.result.stats
      const ran = passes + failures + quarantined
      const left = ran > 0 && toRun > ran ? ((realClock.now() - started) / ran) * (toRun - ran) : 0
      const titles = [...running].map(({ title }) => stripVTControlCharacters(title).replace(/\p{Cc}/gu, ' '))
      return [
        colors.bold(`[${tests}/${run.tests.length}]`),
        colors.green(`${passes} passed`),
        failures > 0 && colors.red(`${failures} failed`),
        quarantined > 0 && colors.yellow(`${quarantined} quarantined`),
        pending > 0 && colors.yellow(`${pending} skipped`),
        left > 0 && `about ${formatDuration(Math.ceil(left / 1000) * 1000)} left`,
        titles.length > 0 && colors.gray(kernel.secrets.mask(`running: ${titles.join(', ')}`)),
      ]
        .filter(Boolean)
        .join('  ')
    })
  })
  // A worker's events arrive when its test has ended, so the start of a test has an event of its own.
  events.on('test.before', test => running.add(test)).on('workers.started', test => running.add(test))
  events.prependListener('test.settled', ({ uid }) => {
    for (const test of running) if (test.uid === uid) running.delete(test)
  })
  hooks.finishRun.tap({ name: 'progress', stage: stages.finishRun.early }, () => stop?.())
  // A process that has to end calls only this hook.
  hooks.report.tap({ name: 'progress', stage: stages.report.first }, () => stop?.())
}

/** Anyone may write to the terminal meanwhile, so each write erases the line first. Returns a function that stops it. */
function keepAtBottom({ store }: Kernel, line: () => string): () => void {
  const { stdout, stderr } = process
  const write = stdout.write.bind(stdout)
  let shown = ''
  let atLineStart = true
  let stopped = false
  const erase = (): void => {
    if (shown) write(ERASE)
    shown = ''
  }
  const draw = (): void => {
    // A prompt has the terminal to itself.
    if (store.onPause || !atLineStart || (process.stdin.isTTY && process.stdin.isRaw)) return erase()
    const next = line()
    if (next !== shown) write(ERASE + unwrapped(next))
    shown = next
  }
  const patchWrite = (stream: NodeJS.WriteStream): (() => void) =>
    patch(stream, 'write', original => (chunk: string | Uint8Array, ...rest: unknown[]) => {
      erase()
      if (chunk.length > 0) atLineStart = chunk.at(-1) === '\n' || chunk.at(-1) === 10
      const accepted: boolean = Reflect.apply(original, stream, [chunk, ...rest])
      if (!stopped) draw()
      return accepted
    })
  const undos = [stdout, stderr].filter(stream => stream.isTTY).map(patchWrite)
  const timer = realClock.setInterval(draw, 100).unref()
  return () => {
    stopped = true
    realClock.clearInterval(timer)
    erase()
    for (const undo of undos) undo()
  }
}
