export { type MarkOptions, mark } from '../styles/marker/mark.js'
export { reportAsHtml } from '../styles/marker/report/html.js'
export { reportAsText } from '../styles/marker/report/text.js'
export type { Text } from '../styles/marker/strings.js'
export { BaseString, html, SafeString, UnsafeString, type Wording } from '../styles/marker/strings.js'
export type { MarkingModule, TestCaseAPI } from '../styles/marker/thread/api.js'
export type { Element } from '../styles/marker/thread/element.js'
export type { ElementChecks, Expected, OneOrList, TextOptions } from '../styles/marker/thread/element-checks.js'
export type { ElementGroup } from '../styles/marker/thread/find.js'
export type {
  CheckReport,
  DialogOptions,
  DialogType,
  FailureReportOptions,
  MarkReport,
  MarkSettings,
  SubmissionReport,
  Verdict,
} from '../styles/marker/types.js'
