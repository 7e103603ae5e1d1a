import { Console } from 'node:console'
import { Writable } from 'node:stream'
import type { Kernel, OutputEntry, Test } from '../../kernel/public.js'
import {
  definePlugin,
  outsideKernel,
  patch,
  realClock,
  scopedKernel,
  scopedTest,
  sharedLease,
} from '../../kernel/public.js'

declare module '../../kernel/events.js' {
  interface EventMap {
    /** Code in the kernel's async context wrote to the console: a test's code, if there is a test. */
    console: [entry: OutputEntry, test: Test | undefined]
  }
}

type Stream = OutputEntry['stream']
type Write = (...args: unknown[]) => unknown

const METHODS = ['log', 'info', 'debug', 'warn', 'error', 'trace', 'dir', 'table'] as const
/** Characters that are kept for one test. A loop that logs must not fill the heap. */
const MAX_OUTPUT_LENGTH = 1_000_000

const outputLengths = new WeakMap<Test, number>()
const unfinishedLines = new WeakMap<Kernel, string>()

const redirectsOutput = ({ opts }: Kernel): boolean => Boolean(opts.print || opts.silent)

function record(kernel: Kernel, stream: Stream, raw: string): OutputEntry {
  const entry = { stream, text: kernel.secrets.mask(raw) }
  const test = scopedTest()
  if (test) {
    const before = outputLengths.get(test) ?? 0
    outputLengths.set(test, before + entry.text.length)
    if (before + entry.text.length <= MAX_OUTPUT_LENGTH) test.output.push(entry)
    else if (before <= MAX_OUTPUT_LENGTH)
      test.output.push({ stream, text: `${entry.text.slice(0, MAX_OUTPUT_LENGTH - before)}… (the rest was cut)\n` })
  }
  // A listener that logs must not receive its own output.
  outsideKernel(() => kernel.events.emit('console', entry, test))
  if (!redirectsOutput(kernel)) return entry
  const lines = ((unfinishedLines.get(kernel) ?? '') + entry.text).split('\n')
  // A line that never ends is passed on in pieces.
  unfinishedLines.set(kernel, (lines.at(-1)?.length ?? 0) > MAX_OUTPUT_LENGTH ? '' : (lines.pop() ?? ''))
  for (const line of lines) print(kernel, line)
  return entry
}

function print({ opts }: Kernel, line: string): void {
  if (!opts.silent) outsideKernel(() => opts.print?.(line))
}

/** The console's own methods are patched, and not only the streams, as test runners and editors replace the console. */
const patchConsole = sharedLease(() => {
  /** What the latest call wrote, if that held a secret. The real console then gets this masked string. */
  let masked: OutputEntry | undefined
  const sink = (stream: Stream): Writable =>
    new Writable({
      decodeStrings: false,
      write(text: string, _encoding, done) {
        // First, so that a line which a listener logs is not queued behind this one.
        done()
        const kernel = scopedKernel()
        const entry = kernel && record(kernel, stream, text)
        masked = entry?.text === text ? undefined : entry
      },
    })
  const formatter = new Console({
    stdout: sink('stdout'),
    stderr: sink('stderr'),
    colorMode: false,
    ignoreErrors: false,
  })
  const undo = METHODS.map(name =>
    patch(console as Record<typeof name, Write>, name, original => (...args) => {
      const kernel = scopedKernel()
      if (!kernel) return original.apply(console, args)
      masked = undefined
      Reflect.apply(formatter[name], formatter, args)
      const safe = masked as OutputEntry | undefined
      if (redirectsOutput(kernel)) return
      outsideKernel(() => {
        if (safe) console[safe.stream === 'stdout' ? 'log' : 'error']('%s', safe.text.replace(/\n$/, ''))
        else original.apply(console, args)
      })
    }),
  )
  return () => undo.map(restore => restore())
})

const patchStreams = sharedLease(() => {
  const undo = (['stdout', 'stderr'] as const).map(name =>
    patch(process[name] as unknown as { write: Write }, 'write', original => (...args) => {
      const kernel = scopedKernel()
      if (!kernel || !redirectsOutput(kernel)) return original.apply(process[name], args)
      const [chunk] = args as [string | Uint8Array]
      record(kernel, name, typeof chunk === 'string' ? chunk : Buffer.from(chunk).toString())
      const callback = args.at(-1)
      if (typeof callback === 'function') realClock.nextTick(callback)
      return true
    }),
  )
  return () => undo.map(restore => restore())
})

/** Captures what the kernel's code writes, until the returned function is called. */
export function captureOutput(kernel: Kernel): () => void {
  const releases = redirectsOutput(kernel) ? [patchConsole(), patchStreams()] : [patchConsole()]
  return () => {
    const rest = unfinishedLines.get(kernel)
    unfinishedLines.delete(kernel)
    for (const release of releases) release()
    if (rest) print(kernel, rest)
  }
}

/** Puts each test's console output into `test.output`, and passes all output to `print` where that is set. */
export const consoleCapture = definePlugin({
  name: 'console-capture',
  setup(kernel) {
    // The kernel prints a failure as one string, and `print` takes lines.
    if (kernel.opts.print) {
      kernel.output.write = text => {
        for (const line of text.split('\n')) print(kernel, line)
      }
    }
    return captureOutput(kernel)
  },
  dispose: release => release(),
})
