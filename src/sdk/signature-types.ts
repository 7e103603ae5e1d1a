// The types that public signatures name, beside the main ones in index.ts. `npm run api` fails if one is missing.

export type { Duration } from '../base/duration.js'
export type { AssertionFailureOptions, RunthroughErrorOptions } from '../base/errors.js'
export type { PlainObject } from '../base/objects.js'
export type { Secrets } from '../base/secret.js'
export type { DeclaredKeys, IsOneEditApart, MeantName, Misspelt, Mistake, Unless } from '../base/spelling.js'
export type { MochaFacade, MochaReporter } from '../compat/mocha/facade.js'
export type { MochawesomeContext, MochawesomeOptions } from '../compat/mocha/Mochawesome.js'
export type { ContainerContents } from '../container/container.js'
export type { Helpers } from '../container/helper.js'
export type { HelperClass } from '../container/helper-registry.js'
export type { ApiDataFactoryConfig, ApiFactoryConfig, Route } from '../helpers/ApiDataFactory.js'
export type { OptionsOf as PlaywrightOptionsOf, PlaywrightConfig, StorageState } from '../helpers/browser/playwright.js'
export type { Handler, PlaywrightNetwork, PlaywrightTypes } from '../helpers/browser/playwright-network.js'
export type { PuppeteerTypes } from '../helpers/browser/puppeteer.js'
export type { WebDriverConfig, WebDriverTypes } from '../helpers/browser/webdriver.js'
export type { Builder, DataFactory, DataFactoryConfig, FactoryConfig } from '../helpers/DataFactory.js'
export type { Text as ExpectedText } from '../helpers/ExpectHelper.js'
export type { GraphQLResult } from '../helpers/GraphQL.js'
export type { GraphQLDataFactoryConfig, GraphQLFactoryConfig, Operation } from '../helpers/GraphQLDataFactory.js'
export type { HttpHelper } from '../helpers/http/HttpHelper.js'
export type { BasicAuth, ProxyAddress, RequestHeaders, ResponseHeaders } from '../helpers/http/types.js'
export type { JSONResponseConfig, ResponseCallbackArgument } from '../helpers/JSONResponse.js'
export type { CheckedEvent, EventArguments, EventName, Listener } from '../kernel/bus.js'
export type { ConfigHook, RetryRule, Script, TimeoutRule } from '../kernel/config.js'
export type { Preset } from '../kernel/kernel.js'
export type { AnyPlugin, ClassicPlugin, OptionsSchema, SchemaResult } from '../kernel/plugin.js'
export type { Loader, LoadOptions, Modules } from '../loader/loader.js'
export type { AttemptData, HookData } from '../model/plain-data.js'
export type { Attachment, StepStatus } from '../model/step.js'
export type { Artifacts, EarlierAttempt, HookDefinition, HookName, Node, SkipInfo, TestState } from '../model/test.js'
export type { AccessibilityOptions, AccessibilitySteps } from '../plugins/default/accessibility/steps.js'
export type { AdvanceOptions, ClockSteps, FreezeOptions } from '../plugins/default/clock/steps.js'
export type { EmulationSteps } from '../plugins/default/emulation-steps.js'
export type { HarOptions, TrafficSteps } from '../plugins/default/traffic/steps.js'
export type { WebServerConfig } from '../plugins/default/web-server/start.js'
export type { RecorderFacade, Task } from '../recorder/facade.js'
export type { Label } from '../recorder/scope.js'
export type { ReporterChoice, Reporters } from '../reporters/registry.js'
export type { Collector } from '../runner/collector.js'
export type { StepRunner } from '../runner/step-runner.js'
export type { GherkinTable } from '../styles/gherkin/data-table.js'
export type { RunningGherkinStep } from '../styles/gherkin/feature.js'
export type { ParameterTypeOptions, StepFunction } from '../styles/gherkin/library.js'
export type { GherkinStep } from '../styles/gherkin/parse.js'
export type { MarkSettings } from '../styles/marker/types.js'
export type { Chain, FeatureChain, HookChain, ScenarioChain } from '../styles/scenario/chains.js'
export type { DataRow, DataScenarios, DataSource, Rows } from '../styles/scenario/data.js'
export type { DeclareFeature, DeclareScenario } from '../styles/scenario/declare.js'
export type { Section, StepConfig } from '../styles/scenario/step-options.js'
export type {
  CheckedOverrides,
  ExpectedError,
  HelperOptionNames,
  HelperOverrides,
  HookFunction,
  ScenarioArguments,
  ScenarioFunction,
} from '../styles/scenario/types.js'
export type {
  ContextListener,
  ContextSettings,
  CookieInput,
  Driver,
  DriverBrowser,
  DriverContext,
  DriverDialog,
  DriverElement,
  DriverFrame,
  DriverRequest,
  DriverResponse,
  DriverTab,
  InputEvent,
  LoadOptions as PageLoadOptions,
  LoadState,
  MouseButton,
  PageFunction,
  Point,
  RouteHandler,
  Size,
  SocketMessage,
  World,
} from '../web/driver.js'
export type { Passed, PlaywrightLaunchOptions, PlaywrightOptions } from '../web/drivers/playwright/options.js'
export type { BorrowedBrowser, BrowserOptions, PuppeteerOptions } from '../web/drivers/puppeteer/launch.js'
export type { Capabilities, Timeouts, WebDriverOptions } from '../web/drivers/webdriver/options.js'
export type * from '../web/emulation/types.js'
export type { NativeTypes, Topics, WebHelper } from '../web/helper.js'
export type { ContextLocator, RoleLocator, StrictLocator, Text as LocatorText } from '../web/locators/locator.js'
export type { Text } from '../web/page/checks.js'
export type { Box } from '../web/page/element.js'
export type { MockBody, UrlMatcher } from '../web/session/made-up-traffic.js'
export type { SessionControl, WebBase, WebHelperSetup } from '../web/steps/base.js'
export type { CookieArgument, CookieSteps } from '../web/steps/cookies.js'
export type { Attribute, ElementSteps } from '../web/steps/elements.js'
export type { FileSteps } from '../web/steps/files.js'
export type { FormSteps } from '../web/steps/forms.js'
export type { FrameAndTabSteps } from '../web/steps/frames-and-tabs.js'
export type { KeyboardSteps } from '../web/steps/keyboard.js'
export type { MouseSteps } from '../web/steps/mouse.js'
export type { NavigationSteps } from '../web/steps/navigation.js'
export type {
  ExchangeMatcher,
  NativeRequest,
  NativeResponse,
  NativeRoute,
  NetworkSteps,
  RecordedTraffic,
  TrafficCheck,
} from '../web/steps/network.js'
export type { PopupSteps } from '../web/steps/popups.js'
export type { PresenceSteps } from '../web/steps/presence.js'
export type { InPage, Script as PageScript, ScriptSteps } from '../web/steps/scripts.js'
export type { TextSteps } from '../web/steps/text.js'
export type { ProfileBrowser, Strategy } from '../workers/options.js'
export type { CheckedOptions } from './codecept.js'
export type {
  AllOf,
  CheckedConfig,
  CheckedHelperNames,
  CheckedOption,
  CheckedSection,
  HelperClassOf,
  HelperInstances,
  Made,
  OptionNamesByHelper,
  OptionsOf,
  OwnStepsOf,
  Readable,
  RegisteredConfig,
  StepOf,
  StepsOf,
  SupportOf,
  UnknownOption,
  WithStepOptions,
} from './typed-config.js'
