export type { StepContext } from './base/ambient.js'
export type { ErrorCode, ErrorCodes } from './base/error-codes.js'
export type { FailureDetail } from './base/errors.js'
export type { RetryOptions } from './base/retry.js'
export type { SourceLocation } from './base/stack.js'
export type { MochaOptions } from './compat/mocha/facade.js'
export type { Actor, StepSet } from './container/actor.js'
export type { Container } from './container/container.js'
export type { SupportObjects } from './container/inject.js'
export type { PuppeteerConfig } from './helpers/browser/puppeteer.js'
export type { HttpConfig, HttpRequest, HttpResponse } from './helpers/http/types.js'
export type { EventBus } from './kernel/bus.js'
export type { Config, HelperConfig, Options, PluginConfig, ResolvedConfig } from './kernel/config.js'
export type { EventMap } from './kernel/events.js'
export type { Call, Hooks } from './kernel/hooks.js'
export type { Kernel } from './kernel/kernel.js'
export type { Output } from './kernel/output.js'
export type { Plugin } from './kernel/plugin.js'
export type { Failure, FailureCause, FailureData } from './model/failure.js'
export type { SuiteInfo, TestData, TestInfo } from './model/plain-data.js'
export type { Result, ResultData, Stats } from './model/result.js'
export type { StepData } from './model/step.js'
export type { Store } from './model/store.js'
export type { Hook, OutputEntry, TestOptions } from './model/test.js'
export type * from './plugins/debug/types.js'
export type * from './plugins/default/fixtures/types.js'
export type { SnapshotSteps } from './plugins/default/snapshots/steps.js'
export type {
  AriaSnapshotFile,
  AriaSnapshotOptions,
  PendingOptions,
  PendingSnapshot,
  ScreenshotOptions,
  ScreenshotTolerance,
  SnapshotsConfig,
} from './plugins/default/snapshots/types.js'
export type * from './plugins/provoke/types.js'
export type { MovableScope } from './recorder/facade.js'
export type { ScopeSettings } from './recorder/scope.js'
export type { AttachmentBody } from './reporters/attach.js'
export type { TraceMode, TraceOptions } from './reporters/record/options.js'
export type { Records } from './reporters/record/records.js'
export type {
  PlannedTest,
  Report,
  ReportedAttempt,
  ReportedBody,
  ReportedFailure,
  ReportedFile,
  ReportedMessage,
  ReportedOrigin,
  ReportedPage,
  ReportedRequest,
  ReportedSnapshot,
  ReportedStep,
  ReportedTest,
  Reporter,
  ReporterContext,
  ReporterFactory,
  ReportStart,
  SnapshotNode,
} from './reporters/types.js'
export type { TestFile } from './runner/collector.js'
export type { Listing, ListingError } from './runner/listing.js'
export type { PhaseTask } from './runner/phases.js'
export type { Run } from './runner/run.js'
export type { RunOptions, RunTarget } from './runner/runner.js'
export type { Quarantine, QuarantineRule, Selection, TestRef } from './runner/select.js'
export * from './sdk/api.js'
export type { CommandCall, PluginCommand } from './sdk/commands.js'
export type { DebugStream } from './sdk/debug-stream.js'
export { default } from './sdk/index.js'
export type { MergeOptions, ReportSource } from './sdk/merge-reports.js'
export type { EventOrigin, PoolEventListener } from './sdk/pool.js'
export type { CheckedPoolOptions, JobOptions, PoolOptions } from './sdk/pool-options.js'
export type { ProvokeOptions } from './sdk/provoke.js'
export type { RunEvent } from './sdk/run-events.js'
export type * from './sdk/signature-types.js'
export type { RunStream } from './sdk/stream.js'
export type { ActorOf, HelperSteps, HelperTypes, PluginOptions, PluginSteps, Register } from './sdk/typed-config.js'
export type { ProjectChanges } from './sdk/watch/project-watcher.js'
export type { SpawnedWorker, WorkersConfig } from './sdk/workers.js'
export type { GherkinConfig } from './styles/gherkin/plugin.js'
export type { Cookie } from './web/driver.js'
export type { WebSteps } from './web/helper.js'
export type { LocatorInput } from './web/locators/locator.js'
export type { AriaRole, OwnRoles } from './web/locators/role-names.js'
export type { LocatorFilter } from './web/locators/strategies.js'
export type { LocatorStrategy, WebOptions } from './web/options.js'
export type { WebElement } from './web/page/element.js'
export type { Profile, WorkersResult } from './workers/options.js'
