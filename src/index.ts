import * as api from './sdk/api.js'
import { preset } from './sdk/codecept.js'

export type { StepContext } from './base/ambient.js'
export type { FailureDetail } from './base/errors.js'
export type { RetryOptions } from './base/retry.js'
export type { SourceLocation } from './base/stack.js'
export type { Actor } from './container/actor.js'
export type { Container } from './container/container.js'
export type { SupportObjects } from './container/inject.js'
export type { HttpConfig, HttpRequest, HttpResponse } from './helpers/http/types.js'
export type { EventBus } from './kernel/bus.js'
export type { Config, HelperConfig, Options, PluginConfig, ResolvedConfig } from './kernel/config.js'
export type { EventMap } from './kernel/events.js'
export type { Hooks } from './kernel/hooks.js'
export type { Kernel } from './kernel/kernel.js'
export type { Output } from './kernel/output.js'
export type { Plugin } from './kernel/plugin.js'
export type { Store } from './kernel/store.js'
export type { Failure, FailureData } from './model/failure.js'
export type { SuiteInfo, TestData, TestInfo } from './model/plain-data.js'
export type { Result, ResultData, Stats } from './model/result.js'
export type { StepData } from './model/step.js'
export type { Hook, TestOptions } from './model/test.js'
export type { ScopeSettings } from './recorder/scope.js'
export type * from './reporters/index.js'
export type { TestFile } from './runner/collector.js'
export type { Run } from './runner/run.js'
export type { RunOptions, RunTarget } from './runner/runner.js'
export type { Selection, TestRef } from './runner/select.js'
export * from './sdk/api.js'
export type { GherkinConfig } from './styles/gherkin/plugin.js'
export type {
  Cookie,
  LocatorFilter,
  LocatorInput,
  LocatorStrategy,
  PuppeteerConfig,
  WebElement,
  WebOptions,
  WebSteps,
} from './web/index.js'

const runthrough: typeof api = { ...api }
preset.globals.codeceptjs = runthrough

export default runthrough
