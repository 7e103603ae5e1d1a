// `runthrough/plugin`: all of the core that a plugin, a helper, a reporter or a style may use.
// The built-in ones import the core through this file alone. Whatever is added here is a promise to users.
export { outsideKernel, outsideTest, projectFolders, stepContext, warn } from '../base/ambient.js'
export { realClock } from '../base/clock.js'
export { createColors } from '../base/colors.js'
export type { DeadlineOptions } from '../base/deadline.js'
export { MAX_TIMER_MS, poll, sleep, succeedsWithin, valueWithin, withDeadline } from '../base/deadline.js'
export { type Duration, formatMs, type Limit, readLimit } from '../base/duration.js'
export type { AssertionFailureOptions, FailureDetail, RunthroughErrorOptions } from '../base/errors.js'
export { AssertionFailure, codeOf, invalidArgument, orUndefined, RunthroughError, toError } from '../base/errors.js'
export { bypassFakeTimers } from '../base/fake-timers.js'
export { saveFile } from '../base/files.js'
export { refuseGenerator } from '../base/generators.js'
export { type FindFilesOptions, findFiles } from '../base/glob.js'
export { lazyPackage } from '../base/lazy.js'
export { patch, sharedLease } from '../base/lease.js'
export { deepCopy, deepMerge, isPlainObject, type PlainObject, toArray } from '../base/objects.js'
export { isInside, portablePath, safeName } from '../base/paths.js'
export { type RetryOptions, withRetries } from '../base/retry.js'
export { MASK, maskSecrets, reveal, Secret, Secrets, secret } from '../base/secret.js'
export { maskSecretLiterals } from '../base/secret-source.js'
export type { Misspelt, Unless } from '../base/spelling.js'
export type { SourceLocation } from '../base/stack.js'
export { addUserFrames, captureStack, innermostUserFrame, isOwnFile, parseFrame, userFrames } from '../base/stack.js'
export { didYouMean, nearestName } from '../base/suggest.js'
export { escapeRegExp, shortHash } from '../base/text.js'
export { readJsonFile, readTextFile, readTextLossy } from '../base/text-files.js'
export type { Actor, StepSet } from '../container/actor.js'
export { Helper } from '../container/helper.js'
export { actor, inject, type SupportObjects } from '../container/inject.js'
export { defaultExport } from '../loader/interop.js'
export { loadError } from '../loader/load-error.js'
export type { LoadOptions, Modules } from '../loader/loader.js'
export { createFailure, type Failure, type FailureCause, type FailureData } from '../model/failure.js'
export { artifactsOf, describeTest, simplifyFailure, type TestInfo, toPlainData } from '../model/plain-data.js'
export type { Result } from '../model/result.js'
export { type Attachment, describeValue, MetaStep, Step, type StepData } from '../model/step.js'
export {
  type EarlierAttempt,
  type Hook,
  type HookDefinition,
  type HookName,
  NEEDS_CLEAN_RUN,
  type OutputEntry,
  type SkipInfo,
  Suite,
  Test,
  type TestOptions,
} from '../model/test.js'
export type { MovableScope, RecorderFacade } from '../recorder/facade.js'
export type { ScopeSettings } from '../recorder/scope.js'
export type { TestFile } from '../runner/collector.js'
export type { PhaseTask } from '../runner/phases.js'
export { declaredUid, namedCopies, type Quarantine, type QuarantineRule, searchText } from '../runner/select.js'
export { CONFIGURE_STEP, type StepRunner } from '../runner/step-runner.js'
export type { Config, Options, RetryRule, TimeoutRule } from './config.js'
export { scopedKernel, scopedStep, scopedTest } from './context.js'
export type { EventMap } from './events.js'
export { currentKernel, existingKernel } from './facades.js'
export type { Call } from './hooks.js'
export { Kernel, type Preset } from './kernel.js'
export { readOptions, warnOfUnknownOptions, withArguments } from './options.js'
export { definePlugin, type Plugin } from './plugin.js'
export { stages } from './stages.js'
