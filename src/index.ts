import * as api from './api.js'
import { preset } from './codecept.js'

export * from './api.js'
export type { StepContext } from './base/ambient.js'
export type { FailureDetail } from './base/errors.js'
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
export type { ScopeSettings } from './recorder/scope.js'
export type * from './reporters/index.js'
export type { TestFile } from './runner/collector.js'
export type { Failure, FailureData } from './runner/failure.js'
export type { SuiteInfo, TestData, TestInfo } from './runner/plain-data.js'
export type { Result, ResultData, Stats } from './runner/result.js'
export type { RetryOptions } from './runner/retry.js'
export type { Run } from './runner/run.js'
export type { RunOptions, RunTarget } from './runner/runner.js'
export type { Selection, TestRef } from './runner/select.js'
export type { StepData } from './runner/step.js'
export type { Hook, TestOptions } from './runner/test.js'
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
