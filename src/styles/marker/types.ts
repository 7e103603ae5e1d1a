import type { Text, Wording } from './strings.js'

/** What a failed check reports besides its reason. */
export interface FailureReportOptions {
  /** Shown after the reason. */
  details?: Text
  /** Shown last. */
  hint?: Text
  /** False leaves out the actions so far. */
  showActions?: boolean
  /** Shown in place of the actions that were recorded. */
  actions?: readonly Text[]
}

/** The kind of a dialog. */
export type DialogType = 'alert' | 'confirm' | 'prompt'

/** What `expectDialog` takes. */
export interface DialogOptions extends FailureReportOptions {
  /** The message that it must have. */
  message?: string | RegExp
  /** What to type into a prompt. For either a prompt or a confirm, false or null presses Cancel. */
  response?: string | number | boolean | null
}

/** The limits under which pages are marked. */
export interface MarkSettings {
  /** Origins that a page may reach besides its own, such as `https://cdn.example.com`. */
  allow?: string | readonly string[]
  /** Seconds for one module on one page. The default is 10. */
  limit?: number
  /** Megabytes that a page may take. The default is 512. */
  memory?: number
  /** Seconds for which a check that does not hold is tried again. The default is 1. */
  wait?: number
}

/** How a check ended. `error` means that the module or the marker went wrong, which says nothing about the page. */
export interface Verdict {
  status: 'passed' | 'failed' | 'error'
  reason?: Wording | undefined
  details?: Wording | undefined
  actions: Wording[]
  hint?: Wording | undefined
}

/** The outcome of one module on one page. */
export interface CheckReport extends Verdict {
  /** The module's path, relative to the current folder. */
  module: string
  /** The first errors that the page threw. */
  pageErrors: string[]
  /** The other origins that the page tried to reach. */
  blocked: string[]
  /** Milliseconds. */
  duration: number
}

/** The results of one student's page. */
export interface SubmissionReport {
  name: string
  /** The path or URL that was marked. */
  page: string
  passed: boolean
  checks: CheckReport[]
}

/** The outcome of `mark()`. `version` is that of this format. */
export interface MarkReport {
  version: 1
  passed: boolean
  modules: string[]
  submissions: SubmissionReport[]
}
