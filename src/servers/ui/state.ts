// What the UI shows. The server keeps it, so a page that connects again has lost nothing. The page bundles this file too.
import type { Action, PauseReason, PlannedTest, ReportedFailure, ReportedFile } from '../../index.js'

/** Files are relative to the project, with forward slashes. */
export interface Place {
  file: string
  line: number
}

export interface ListedTest extends PlannedTest {
  suiteUid: string
  skipped: boolean
}

export interface Outcome {
  status: 'passed' | 'failed' | 'flaky' | 'skipped' | 'stopped'
  startedAt: number
  duration: number
  /** The `id` of the run that it is from. */
  run: number
  /** It went on after an edit. */
  needsCleanRun?: boolean
}

export interface RunState {
  id: number
  /** Their uids. */
  tests: string[]
  startedAt: number
}

export interface PauseState {
  reason: PauseReason
  uid: string | undefined
  place: Place | undefined
  /** The step that failed, or that runs next. */
  step: string | undefined
  canReload: boolean
  variables: string[]
  /** The files that were saved since the pause began. */
  edited: string[]
  /** Why the test could not go on. */
  error?: string | undefined
}

/** Code that was typed at a pause. */
export interface PromptEntry {
  code: string
  status: 'running' | 'passed' | 'failed'
  /** What it logged, and its value or its failure. */
  text: string
  /** The first changes that it made to the page's ARIA tree. */
  changes: string[]
  hasSteps: boolean
}

/** A snapshot that differs from the saved one, or has none yet. */
export interface SnapshotChange {
  id: string
  /** Its test. */
  uid: string
  title: string
  name: string
  /** The saved snapshot, which accepting replaces. */
  file: string
  isNew: boolean
  /** For a screenshot. */
  images: ReportedFile[]
  /** For an ARIA tree: lines that start with `+`, `-` or a space. */
  diff: string[]
}

export interface Settings {
  watch: boolean
  /** `single` pauses only in a run of one test. */
  pauseOnFail: 'single' | 'always' | 'never'
}

export interface UiState {
  phase: 'loading' | 'ready' | 'broken'
  name: string
  root: string
  tests: ListedTest[]
  /** Page objects and step definitions, in which breakpoints can be set before a run has reached them. */
  supportFiles: string[]
  actions: Action[]
  /** Why the project, or a test file, does not load. */
  loadErrors: ReportedFailure[]
  /** The failures of the last run that belong to no test. */
  runErrors: ReportedFailure[]
  /** The run that is going on, or the last one. */
  run: RunState | null
  activity: 'idle' | 'running' | 'stopping'
  /** The uid of the running test. */
  current: string | null
  pause: PauseState | null
  prompt: PromptEntry[]
  snapshots: SnapshotChange[]
  settings: Settings
  breakpoints: Place[]
  /** Changes whenever a source file does. */
  lastEdit: number
  /** By uid. */
  outcomes: Record<string, Outcome>
  /** By uid: a number that changes with the test's record, which a page fetches only while it shows that test. */
  revisions: Record<string, number>
  /** By test file: when it, or something that it uses, was last saved. */
  editedAt: Record<string, number>
  /** The last lines that the project printed. */
  output: string[]
}

/** `outcomes`, `revisions`, `editedAt` and `output` are added to. Any other field is replaced. */
export type Patch = Partial<UiState>

export const MAX_OUTPUT_LINES = 2000

export function initialState(): UiState {
  return {
    phase: 'loading',
    name: '',
    root: '',
    tests: [],
    supportFiles: [],
    actions: [],
    loadErrors: [],
    runErrors: [],
    run: null,
    activity: 'idle',
    current: null,
    pause: null,
    prompt: [],
    snapshots: [],
    settings: { watch: false, pauseOnFail: 'single' },
    breakpoints: [],
    lastEdit: 0,
    outcomes: {},
    revisions: {},
    editedAt: {},
    output: [],
  }
}

/** Changes `state` in place: a copy of all outcomes for each test that ends would be quadratic. */
export function applyPatch(state: UiState, { outcomes, revisions, editedAt, output, ...replaced }: Patch): void {
  Object.assign(state, replaced)
  Object.assign(state.outcomes, outcomes)
  Object.assign(state.revisions, revisions)
  Object.assign(state.editedAt, editedAt)
  if (output) state.output = [...state.output, ...output].slice(-MAX_OUTPUT_LINES)
}
