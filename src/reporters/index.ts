export type { ReporterChoice, Reporters } from './registry.js'
export type {
  PlannedTest,
  Report,
  ReportedAttempt,
  ReportedFailure,
  ReportedFile,
  ReportedMessage,
  ReportedRequest,
  ReportedStep,
  ReportedTest,
  Reporter,
  ReporterContext,
  ReporterFactory,
  ReportStart,
} from './types.js'
