import { expect } from 'vitest'
import { LOG } from './site'

const box = (left, top, size = 50) =>
  `position: absolute; left: ${left}px; top: ${top}px; width: ${size}px; height: ${size}px`

export default it => {
  it(
    'clicks',
    `<button id="b" style="${box(100, 100)}">Go</button><button hidden onclick="log(event.isTrusted)">Secret</button>${LOG}
     <script>for (const type of ['click', 'dblclick', 'contextmenu'])
       b.addEventListener(type, event => { event.preventDefault(); log(event.isTrusted && type + event.x) })</script>`,
    async ({ I, fails }) => {
      await I.click('Go')
      await I.rightClick('Go')
      await I.clickXY('#b', 5, 5)
      await I.doubleClick('Go')
      await I.clickXY(140, 140)
      await I.clickLink('Go')
      await I.forceClick('Secret')
      await I.click()
      await I.seeTextEquals(
        'click125 contextmenu125 click105 click125 click125 dblclick125 click140 click125 false',
        '#log',
      )
      for (const step of ['click', 'clickLink', 'doubleClick', 'rightClick', 'forceClick'])
        await fails[step]('Stop', /was not found/)
      await fails.clickXY('#b', 5, /needs a number/)
    },
  )

  it(
    'an element is told when the pointer leaves it',
    `<button id="a" onpointerleave="log('left-a')" ondblclick="log('double')">A</button>
     <button id="b" style="${box(200, 100)}" onpointerleave="log('left-b')">B</button>${LOG}`,
    async ({ I }) => {
      await I.click('#a')
      await I.moveCursorTo('#b')
      await I.click('#a')
      await I.click('#a')
      await I.click('#b')
      await I.seeTextEquals('left-a left-b left-a', '#log')
    },
  )

  it(
    'a click scrolls to its target, past sticky bars and inside scrolling boxes',
    `<div style="position: fixed; inset: 0 0 30% 0; background: grey"></div><div style="height: 2000px"></div>
     <div style="height: 60px; overflow: auto"><div style="height: 500px"></div><button onclick="log('hit')">Far</button></div>
     <div style="height: 2000px"></div>${LOG}<style>html { scroll-behavior: smooth }</style>`,
    async ({ I }) => {
      await I.click('Far')
      await I.see('hit')
    },
  )

  it(
    'hovering',
    `<style>#menu a { display: none } #menu:hover a { display: inline }</style><div id="menu" style="${box(100, 100)}">Menu <a>Item</a></div>`,
    async ({ I, fails }) => {
      await I.moveCursorTo('#menu')
      await I.see('Item')
      await I.moveCursorTo('#menu', 200, 0)
      await I.dontSee('Item')
      await I.moveCursorTo('#menu', 'body')
      await I.click('Item')
      await fails.moveCursorTo('#none', /was not found/)
    },
  )

  it(
    'dragging by pointer events',
    `<div id="from" style="${box(0, 100)}" onmousedown="window.held = true">a</div><div id="to" style="${box(300, 1500)}" onmouseup="log(held)">b</div>
     <input id="range" type="range" style="position: absolute; top: 50px; width: 200px">${LOG}`,
    async ({ I, fails }) => {
      await I.dragAndDrop('#from', '#to')
      await I.see('true')
      await I.dragSlider('#range', 150)
      await I.seeInField('#range', '100')
      await fails.dragAndDrop('#from', '#none', /"#none" was not found/)
      await fails.dragSlider('#none', 5, /was not found/)
      await I.click('#range')
      await I.seeInField('#range', '50')
    },
  )

  it(
    'HTML drag and drop',
    `<div id="from" draggable="true" style="${box(0, 100)}" ondragstart="event.dataTransfer.setData('text', 'cargo')">a</div>
     <div id="to" style="${box(300, 100)}" ondragover="event.preventDefault()" ondrop="event.preventDefault(); log(event.dataTransfer.getData('text'))">b</div>${LOG}`,
    async ({ I }) => {
      await I.dragAndDrop('#from', '#to')
      await I.see('cargo')
    },
    { needs: 'nativeDrag' },
  )

  it(
    'scrolling, which the next step sees the results of',
    `<body style="margin: 0; height: 3000px; width: 3000px"><p id="far" style="${box(0, 1000)}; margin: 0">far</p><b id="y"></b>
     <script>addEventListener('scroll', () => y.textContent = scrollY)</script>`,
    async ({ I, fails }) => {
      await I.scrollTo(30, 40)
      expect(await I.grabPageScrollPosition()).toEqual({ x: 30, y: 40 })
      await I.scrollTo('#far', 0, -100)
      expect(await I.grabTextFrom('#y')).toBe('900')
      await I.scrollPageToBottom()
      expect(Number(await I.grabTextFrom('#y'))).toBeGreaterThan(2300)
      await I.scrollPageToTop()
      expect(await I.grabTextFrom('#y')).toBe('0')
      await I.scrollIntoView('#far')
      expect(await I.grabElementBoundingRect('#far', 'y')).toBeLessThan(300)
      for (const step of ['scrollTo', 'scrollIntoView']) await fails[step]('#none', /was not found/)
    },
  )

  it(
    'keys and focus',
    `<input id="a"><input id="b" aria-label="Second"><input id="off" disabled>${LOG}
     <script>b.onkeydown = event => log(event.key); b.onblur = () => log('blur')</script>`,
    async ({ I, fails }) => {
      await I.focus('#a')
      await I.type('abc')
      await I.pressKey(['CommandOrControl', 'a'])
      await I.type(['x', 'Y', 'Space', 'z'])
      await I.pressKey('Left arrow')
      await I.pressKey('Backspace')
      await I.pressKey(['Shift', '1'])
      await I.pressKeyDown('LEFT SHIFT')
      await I.pressKey('q')
      await I.pressKeyUp('ShiftLeft')
      await I.type('é.', 1)
      expect(await I.grabValueFrom('#a')).toBe('xY!Qé.z')
      await I.pressKey('Tab')
      await I.pressKey('Ctrl+Esc')
      await I.blur('Second')
      await I.seeTextEquals('Control Escape blur', '#log')
      await fails.pressKey(['Shift', 'Entre'], /There is no key "Entre"/)
      await I.focus('#a')
      await I.pressKey('End')
      await I.pressKey('k')
      await I.seeInField('#a', 'zk')
      for (const step of ['pressKeyDown', 'pressKeyUp']) await fails[step]('Entre', /There is no key/)
      await fails.focus('#off', /is disabled/)
      await fails.blur('#none', /was not found/)
    },
  )

  it(
    'the clipboard',
    `<button onclick="navigator.clipboard.writeText('copied words')">Copy</button>`,
    async ({ I, fails }) => {
      await I.click('Copy')
      await I.seeInClipboard('copied')
      await I.seeClipboardEquals('copied words')
      await fails.seeInClipboard('other', /expected clipboard to include "other"/)
      await fails.seeClipboardEquals('copied', /to equal/)
      await I.clearClipboard()
      expect(await I.grabFromClipboard()).toBe('')
      await I.amOnPage('data:text/html,plain')
      // Firefox gives even this page one.
      if (await I.executeScript('Boolean(navigator.clipboard)')) return
      for (const step of ['grabFromClipboard', 'clearClipboard']) await fails[step](/has no clipboard/)
    },
    { needs: 'clipboard' },
  )
}
