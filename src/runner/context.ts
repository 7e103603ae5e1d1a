import type { Duration } from '../base/duration.js'
import type { Container } from '../container/container.js'
import type { Loader } from '../loader/loader.js'
import type { Failure } from '../model/failure.js'
import type { Result } from '../model/result.js'
import type { Step } from '../model/step.js'
import type { Hook, Suite, Test } from '../model/test.js'
import type { KernelForRecorder } from '../recorder/context.js'
import type { RecorderFacade } from '../recorder/facade.js'
import type { TestFile } from './collector.js'
import type { PhaseTask } from './phases.js'
import type { Run } from './run.js'
import type { Runner } from './runner.js'

/** What the runner needs from a kernel. */
export interface KernelForRunner extends KernelForRecorder {
  readonly config: {
    tests?: string | readonly string[]
    grep?: string | RegExp
    timeout?: Duration | object | null
    stallTimeout?: Duration
  }
  readonly opts: { grep?: string | RegExp; fgrep?: string } & Flags<
    'invert' | 'passWithNoTests' | 'bail' | 'exitCode' | 'preload'
  >
  readonly cancelGrace: number
  readonly output: KernelForRecorder['output'] & { say(message: unknown, color?: string): void }
  readonly loader: Loader
  readonly recorder: RecorderFacade
  readonly container: Container
  readonly runner: Runner
  readonly hooks: CalledHooks
  readonly events: EmittedEvents
  init(): Promise<void>
  assertReady(call: string): void
  enqueue<T>(name: string, job: () => Promise<T>): Promise<T>
}

type Flags<Name extends string> = Partial<Record<Name, boolean>>

/** The hooks that the runner calls. `Hooks` in the kernel describes them. */
interface CalledHooks {
  findFiles: { call(files: string[], pattern: string | undefined): string[] }
  claimFile: { call(path: string): ((file: TestFile) => void) | undefined }
  collectFile: { call(file: TestFile): void }
  selectTests: { promise(tests: Test[], run: Run): Promise<Test[]> }
  execute: { promise(run: Run): Promise<true | undefined> }
  wrapAttempt: { call(next: () => Promise<void>, test: Test): () => Promise<void> }
  setUp: { call(tasks: PhaseTask[], subject: Test | Suite): PhaseTask[] }
  tearDown: { call(tasks: PhaseTask[], subject: Test | Suite | undefined): PhaseTask[] }
  beforeStep: { readonly taps: unknown[]; promise(step: Step): Promise<void> }
  wrapStep: { call(next: () => Promise<unknown>, step: Step): () => Promise<unknown> }
  failure: { promise(failure: Failure, test: Test): Promise<void> }
  shouldRetry: { call(test: Test, failure: Failure): boolean | undefined }
  finishRun: { promise(run: Run): Promise<void> }
  report: { promise(result: Result): Promise<void>; taps: { fn?: CallableFunction }[] }
}

/** The events that the runner emits. `EventMap` in the kernel describes them. */
interface EmittedEvents {
  emit(name: `global.${'before' | 'after'}`, kernel: KernelForRunner): boolean
  emit(name: 'global.result', result: Result): boolean
  emit(name: `suite.${'before' | 'after'}`, suite: Suite): boolean
  emit(name: `test.${'before' | 'start' | 'passed' | 'skipped' | 'finish' | 'after' | 'settled'}`, test: Test): boolean
  emit(name: 'test.failed', test: Test, error: Error): boolean
  emit(name: `hook.${'start' | 'passed' | 'finished'}`, hook: Hook): boolean
  emit(name: 'hook.failed', hook: Hook, error: Error): boolean
  emit(name: `step.${'before' | 'after' | 'start' | 'finish'}`, step: Step): boolean
  emit(name: `step.${'passed' | 'failed'}`, step: Step, valueOrError: unknown): boolean
  emit(name: 'step.comment', message: string): boolean
  settled(): Promise<void>
  abandonPending(): void
}
