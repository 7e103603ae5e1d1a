// What the page asks of the server, and what the server and the project's process send each other.
import { z } from 'zod'
import type { InspectedElement, ReportedTest } from '../../index.js'
import type { Patch, Place, PromptEntry, Settings } from './state.js'

const command = <Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) =>
  z.strictObject({ type: z.literal(type), ...shape })

const names = z.array(z.string()).min(1).optional()

export const commandSchema = z.discriminatedUnion('type', [
  command('run', { tests: names, files: names }),
  command('stop', {}),
  command('reload', {}),
  command('settings', { watch: z.boolean().optional(), pauseOnFail: z.enum(['single', 'always', 'never']).optional() }),
  command('breakpoint', { file: z.string(), line: z.int().positive(), on: z.boolean() }),
  command('clearBreakpoints', {}),
  command('pause', {}),
  command('resume', {}),
  command('retry', {}),
  command('step', {}),
  command('evaluate', { code: z.string().max(100_000) }),
  command('clearPrompt', {}),
  command('pick', { x: z.number(), y: z.number() }),
  command('match', { locator: z.string().max(10_000) }),
  command('screen', {}),
  command('source', { file: z.string() }),
  command('record', { uid: z.string() }),
  command('accept', { ids: z.array(z.string()).min(1) }),
])

export type Command = z.infer<typeof commandSchema>

/** The tests of these uids, or the tests of these files, or all tests. */
export type Target = Omit<Extract<Command, { type: 'run' }>, 'type'>

/** The page that the test is on. */
export interface Screen {
  /** A `data:` URL. */
  image: string
  url: string
  /** The viewport's width in CSS pixels, if that is known. */
  width?: number | undefined
}

/** The answers to the commands that have one. */
export interface Answers {
  pick: InspectedElement | null
  match: { count: number; elements: InspectedElement[] }
  /** `secret` while a running test's page shows one. */
  screen: Screen | 'secret' | null
  source: string
  record: ReportedTest | null
}

/** What the project's process must know of the server's state. */
export interface Setup {
  settings: Settings
  breakpoints: Place[]
  prompt: PromptEntry[]
}

export type Request =
  | Exclude<Command, { type: 'reload' | 'settings' | 'breakpoint' | 'clearBreakpoints' | 'clearPrompt' | 'record' }>
  /** `watched` is the target of the last run. */
  | ({ type: 'start'; watched: Target; runNow: boolean } & Setup)
  | ({ type: 'configure' } & Partial<Setup>)
  | { type: 'close' }
  | { type: 'ping' }

export type Notice =
  | { type: 'patch'; patch: Patch }
  | { type: 'record'; test: ReportedTest }
  /** The config or a helper has changed, which takes a new process. */
  | { type: 'outdated' }

export type Reply = { type: 'reply'; id: number; value?: unknown; error?: string }

/** Messages travel under this key, since the project's own code may use the channel too. */
export const MESSAGE_KEY = 'runthrough:ui'
