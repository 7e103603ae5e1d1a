// The messages between a module's thread and the marker. They hold only plain data.
import type { MessagePort } from 'node:worker_threads'
import type { Point } from '../../web/driver.js'
import type { Wording } from './strings.js'
import type { DialogType, Verdict } from './types.js'

/** What can be read from an element. */
export type Property =
  | { kind: 'text' | 'value' | 'classes' | 'visible' | 'checked' | 'enabled' | 'tag' }
  | { kind: 'attr' | 'style'; name: string }

/** Elements by the ids that `find` assigned, or whatever a selector matches at the moment. */
export type Target = { id: number } | { selector: string }

/** Why an element cannot be used, to follow "because". */
export type NotActionable = { because: string }

/** The functions of the script that runs in the page's isolated world. */
export interface Reader {
  find(selector: string, index: number): { id: number; tag: string } | null
  read(target: Target, property: Property): unknown[]
  /** A CSS value with its colours written as a computed style has them. */
  canonical(value: string): string
  pointOf(id: number): Promise<{ point: Point } | NotActionable>
  /** Whether it takes typing or choosing. `direct` fields, such as dates, take no keys. */
  usable(id: number, how: 'type' | 'press' | 'select', option?: string): { direct: boolean } | NotActionable
  focus(id: number, caret: 'end' | 'all' | 'keep'): void
  blur(id: number): void
  setValue(id: number, value: string): void
  /** The HTTP status of the document. */
  status(): number
  /** Resolves after the next frame, and after the page's timers that are due within `ms`. */
  settle(ms: number): Promise<void>
}

export type Input =
  | { type: 'click'; point: Point; count: number }
  | { type: 'hover'; point: Point }
  | { type: 'type'; id: number; text: string }
  | { type: 'key'; id: number; key: string; caret: 'all' | 'keep' }
  | { type: 'set'; id: number; value: string }
  | { type: 'blur'; id: number }
  | { type: 'frames'; count: number }
  | { type: 'wait'; ms: number }

/** What a report takes from `FailureReportOptions`. */
export type ReportParts = Partial<Pick<Verdict, 'details' | 'hint' | 'actions'>>

export interface ExpectedDialog {
  type: DialogType
  message: string | RegExp | undefined
  accept: boolean
  response: string | undefined
  report: ReportParts
}

/** The calls that a thread can make. It is blocked until the answer comes. */
export interface Calls {
  open(interceptRaf: boolean): Promise<void>
  inPage(name: keyof Reader, args: unknown[]): Promise<unknown>
  act(input: Input, description: Wording): Promise<void>
  expectDialog(dialog: ExpectedDialog): Promise<void>
  /** Fails the check unless every expected dialog comes. */
  awaitDialogs(report: ReportParts): Promise<void>
  /** Waits briefly for a late dialog or navigation. */
  finish(): Promise<void>
}

export type Answer = { value: unknown } | { error: string } | { interrupt: 'navigation' | 'ended' }

export interface Job {
  file: string
  /** Milliseconds for which checks are tried again. Without it, the module is only loaded. */
  waitMs?: number
}

export type ThreadMessage =
  | { type: 'print'; text: string }
  /** `files` are the module and what it imports. */
  | { type: 'loaded'; files: string[] }
  | { type: 'error'; message: string }
  | { type: 'call'; name: keyof Calls; args: unknown[] }
  | { type: 'verdict'; verdict: Pick<Verdict, 'status' | 'reason'> & ReportParts }
  /** The job is over, and the thread can take another. */
  | { type: 'idle' }

export interface ThreadData {
  /** Carries the thread's messages, and the answers to its calls. */
  port: MessagePort
  /** Goes from 0 to 1 when an answer has been sent. */
  answerReady: Int32Array
}
