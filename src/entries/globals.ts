// Types only. `import 'runthrough/globals'`, or `"types": ["runthrough/globals"]`, declares what test files find in scope.
import type * as runthrough from '../index.js'
import type * as data from '../styles/scenario/data.js'
import type * as scenario from '../styles/scenario/declare.js'
import type * as effects from './effects.js'

declare global {
  const Feature: typeof scenario.Feature
  const xFeature: typeof scenario.xFeature
  const Scenario: typeof scenario.Scenario
  const xScenario: typeof scenario.xScenario
  const Before: typeof scenario.Before
  const Background: typeof scenario.Background
  const After: typeof scenario.After
  const BeforeSuite: typeof scenario.BeforeSuite
  const AfterSuite: typeof scenario.AfterSuite
  const BeforeAll: (fn: (done: (error?: unknown) => void) => unknown) => void
  const AfterAll: typeof BeforeAll
  const Data: typeof data.Data
  const xData: typeof data.xData
  const DataTable: typeof data.DataTable

  const Given: typeof runthrough.Given
  const When: typeof runthrough.When
  const Then: typeof runthrough.Then
  const DefineParameterType: typeof runthrough.DefineParameterType

  const inject: typeof runthrough.inject
  const share: typeof runthrough.share
  const actor: typeof runthrough.actor
  const secret: typeof runthrough.secret
  const pause: typeof runthrough.pause
  const within: typeof runthrough.within
  const session: typeof runthrough.session
  const locate: typeof runthrough.locate
  const tryTo: typeof effects.tryTo
  const retryTo: typeof effects.retryTo

  const Helper: typeof runthrough.Helper
  const codecept_helper: typeof runthrough.Helper
  const codecept_actor: typeof runthrough.actor
  const codeceptjs: typeof runthrough.default
  const codecept_dir: string
  const output_dir: string

  /** The names that projects for CodeceptJS use in their own annotations. */
  namespace CodeceptJS {
    type MainConfig = runthrough.Config
    type I = runthrough.Actor
    type SupportObject = runthrough.SupportObjects
    type LocatorOrString = runthrough.LocatorInput
    type Locator = runthrough.Locator
    type Secret = runthrough.Secret
  }
}
