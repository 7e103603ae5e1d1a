// A new step or driver primitive has to be put on a list. If it leaves anything in the browser, it calls
// `session.changes.add`, with an undo or without, and gets an entry in changes.cjs and a check in probe.cjs.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { ContextChanges } from '../../../dist/web/session/changes.js'
import { HARMLESS, LASTING, PrimitiveUse, UNDONE, watchPrimitives } from '../../../dist/web/session/reuse-list.js'
import { sections } from '../../../scripts/steps-reference.js'
import { ROOT } from '../../support/project'

const words = text => text.trim().split(/\s+/)

/** They leave nothing, or what the wipe undoes or the monitor notices. */
const KEEP_THE_TAB = words(`
  amOnPage refreshPage resizeWindow waitForNavigation seeInCurrentUrl dontSeeInCurrentUrl seeCurrentUrlEquals
  dontSeeCurrentUrlEquals seeCurrentPathEquals dontSeeCurrentPathEquals waitInUrl waitUrlEquals waitCurrentPathEquals
  grabCurrentUrl seeInTitle dontSeeInTitle seeTitleEquals grabTitle seeInSource dontSeeInSource grabSource
  grabDataFromPerformanceTiming click clickLink doubleClick rightClick forceClick clickXY moveCursorTo dragAndDrop
  dragSlider turnWheel scrollToFind scrollTo scrollIntoView scrollPageToTop scrollPageToBottom grabPageScrollPosition
  pressKey pressKeyDown pressKeyUp type focus blur fillField appendField clearField selectOption checkOption
  uncheckOption seeCheckboxIsChecked dontSeeCheckboxIsChecked seeInField dontSeeInField waitForValue
  grabCheckedElementStatus grabDisabledElementStatus grabValueFrom grabValueFromAll see dontSee seeTextEquals
  waitForText grabTextFrom grabTextFromAll grabHTMLFrom grabHTMLFromAll seeElement dontSeeElement seeElementInDOM
  dontSeeElementInDOM seeNumberOfElements seeNumberOfVisibleElements grabNumberOfVisibleElements wait waitForElement
  waitForVisible waitForInvisible waitToHide waitForDetached waitUntilExists waitNumberOfVisibleElements
  waitForEnabled waitForDisabled waitForClickable seeAttributesOnElements seeCssPropertiesOnElements grabAttributeFrom
  grabAttributeFromAll grabCssPropertyFrom grabCssPropertyFromAll grabElementBoundingRect grabWebElement
  grabWebElements switchTo closeOtherTabs grabNumberOfOpenTabs waitForNumberOfTabs amAcceptingPopups
  amCancellingPopups acceptPopup cancelPopup seeInPopup grabPopupText setCookie seeCookie dontSeeCookie waitForCookie
  grabCookie clearCookie executeScript executeAsyncScript waitForFunction grabBrowserLogs attachFile saveScreenshot
  saveElementScreenshot waitForRequest waitForResponse mockRoute stopMockingRoute startRecordingTraffic
  stopRecordingTraffic flushNetworkTraffics grabRecordedNetworkTraffics seeTraffic dontSeeTraffic
  startRecordingWebSocketMessages stopRecordingWebSocketMessages grabWebSocketMessages flushWebSocketMessages
  grabAriaSnapshot seeAriaSnapshot seeScreenshot waitForURL setPlaywrightRequestHeaders blockTraffic mockTraffic
  grabTrafficUrl setPuppeteerRequestHeaders
  setTime freezeTime advanceTime emulate seeNoAccessibilityViolations
`)

const NEED_A_FRESH_CONTEXT = words(`
  seeInClipboard seeClipboardEquals grabFromClipboard clearClipboard openNewTab switchToNextTab switchToPreviousTab
  closeCurrentTab handleDownloads downloadFile usePlaywrightTo usePuppeteerTo getNewCDPSession grabStorageState
  restartBrowser replayFromHar makeApiRequest grabMetrics
`)

test('every step of a helper that reuses tabs is on one list', () => {
  const reusing = sections().filter(({ title }) => !title.startsWith('WebDriver'))
  const names = new Set(reusing.flatMap(({ steps }) => steps.map(step => step.name)))
  names.delete('constructor')
  expect([...names].sort()).toEqual([...KEEP_THE_TAB, ...NEED_A_FRESH_CONTEXT].sort())
})

test('every primitive of a context, a tab, a frame and an element is on one list', () => {
  const source = readFileSync(join(ROOT, 'src/web/driver.ts'), 'utf8')
  const bodies = source.match(/^export interface Driver(Context|Tab|Frame|Element) \{.*?^\}/gms)
  const names = new Set(bodies.join('\n').match(/(?<=^ {2})\w+(?=\??[(<])/gm))
  expect([...names].sort()).toEqual([...HARMLESS, ...UNDONE, ...Object.keys(LASTING)].sort())
})

test('a call of a primitive that is on no list prevents reuse', () => {
  const tab = new (class {
    goto() {}
    rotate(degrees) {
      return degrees
    }
  })()
  const changes = new ContextChanges()
  const use = new PrimitiveUse(tab, changes, [])
  watchPrimitives(tab, (name, args) => use.note(name, args))
  tab.goto()
  expect(changes.lasting).toBeUndefined()
  expect(tab.rotate(90)).toBe(90)
  expect(changes.lasting).toBe("the driver's rotate() was called, which has no undo")
})
