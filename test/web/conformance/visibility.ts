import { expect } from 'vitest'
import { LOG } from './site'

const SHUT = 'height: 0; overflow: hidden'
const PIXEL = 'position: absolute; width: 1px; height: 1px; overflow: hidden; clip: rect(0, 0, 0, 0)'
const DRAWER = 'position: fixed; top: 0; left: 0; width: 200px; height: 100px; translate: -100%'

/** In each of these, `$` stands for an element that holds a word. */
const UNSEEN = {
  folded: `<div style="max-height: 0; overflow: hidden; border: 1px solid">$</div>`,
  narrow: `<div style="width: 0; overflow: auto">$</div>`,
  anchored: `<div style="${SHUT}; position: relative"><div style="position: absolute">$</div></div>`,
  transparent: `<div style="opacity: 0"><div style="position: fixed; top: 0">$</div></div>`,
  delayed: `<div style="opacity: 0; animation: appear 1s 600s">$</div>`,
  scaled: `<div style="transform: scaleY(0)">$</div>`,
  masked: `<div style="clip-path: inset(0 0 100% 0)">$</div>`,
  drawer: `<nav style="${DRAWER}">$</nav>`,
  slide: `<div style="overflow: hidden; width: 99px"><div aria-hidden="true" style="width: 99px; translate: 100%">$</div></div>`,
  muted: `<div aria-hidden="true"><div style="${PIXEL}">$</div></div>`,
  details: `<details><summary>More</summary>$</details>`,
  slotted: `<div><template shadowrootmode="open"><div style="${SHUT}"><slot></slot></div></template>$</div>`,
}
const SEEN = {
  escaped: `<div style="${SHUT}"><div style="position: absolute">$</div></div>`,
  spilling: `<div style="height: 0; overflow-x: clip">$</div>`,
  inline: `<span style="overflow: hidden">$</span>`,
  faint: `<div style="opacity: .1">$</div>`,
  appearing: `<div style="opacity: 0; animation: appear 600s steps(1)">$</div>`,
  spoken: `<div style="${PIXEL}">$</div>`,
  distant: `<div style="position: absolute; left: -9999px">$</div>`,
  handle: `<nav style="${DRAWER}"><div style="position: absolute; left: 100%">$</div></nav>`,
  scrolled: `<div style="height: 20px; overflow: auto"><div style="height: 99px"></div><div aria-hidden="true">$</div></div>`,
  popover: `<div style="${SHUT}; opacity: 0"><div popover="manual" id="pop">$</div></div><script>pop.showPopover()</script>`,
  skipped: `<div style="height: 9000px"></div><section style="content-visibility: auto">$</section>`,
}
const marked = samples =>
  Object.entries(samples)
    .map(([name, html]) => html.replace('$', `<b id="${name}">[${name}]</b>`))
    .join('')

export default it => {
  it(
    'text and elements are visible if a person can see them',
    `<style>@keyframes appear { from { opacity: 0 } to { opacity: 1 } }</style>${marked(UNSEEN)}${marked(SEEN)}`,
    async ({ I, fails }) => {
      const words = (await I.grabTextFromAll('body')).join().match(/(?<=\[)\w+/g)
      expect(words).toEqual(Object.keys(SEEN))
      for (const name of Object.keys(UNSEEN)) {
        await I.dontSee(`[${name}]`)
        await I.dontSeeElement(`#${name}`)
      }
      for (const name of Object.keys(SEEN)) {
        await I.see(`[${name}]`)
        await I.seeElement(`#${name}`)
      }
      await fails.see('[folded]', /it is hidden/)
      await fails.dontSee('[skipped]', /not to include/)
      await fails.seeElement('#folded', /is clipped to nothing/)
      await fails.seeElement('#transparent', /is transparent/)
      await fails.click('#folded', /is clipped to nothing/)
    },
    { engine: true },
  )

  it(
    'the text around a concealed part reads as it is drawn',
    `<p style="text-transform: uppercase">one <i style="opacity: 0">ghost</i> two<br>th<b hidden>x</b>ree<b> four</b><i style="font-size: 0">tiny</i></p>
     <p>a.b <span>Total:</span> <span>5</span></p>`,
    async ({ I, fails }) => {
      await I.seeTextEquals('ONE TWO THREE FOUR', 'p:first-child')
      for (const text of ['ONE TWO', 'THREE', 'Total: 5', 'FOUR a.b', ' a.b ']) {
        await I.see(text)
        await fails.dontSee(text, /not to include/)
      }
      for (const text of ['one', 'GHOST', 'Total:5', 'a.c', 'ota ']) await I.dontSee(text)
    },
    { engine: true },
  )

  it(
    "a control that something else draws is visible, and a widget's stand-in is not",
    `<input id="box" type="checkbox" style="opacity: 0"><select id="over" style="opacity: 0"><option>Peru</select>
     <select id="plain"><option>Chad</select><input id="value" aria-hidden="true" style="opacity: 0">
     <select id="spare" aria-hidden="true" style="${PIXEL}"><option>Mali<option>Togo</select>`,
    async ({ I }) => {
      for (const id of ['#box', '#over']) await I.seeElement(id)
      for (const id of ['#value', '#spare']) await I.dontSeeElement(id)
      for (const text of ['Peru', 'Mali']) await I.dontSee(text)
      await I.see('Chad')
      await I.checkOption('#box')
      await I.selectOption('#spare', 'Togo')
      expect(await I.grabValueFrom('#spare')).toBe('Togo')
    },
    { engine: true },
  )

  it(
    'SVG lines are visible, and hidden groups and definitions are not',
    `<svg width="300" height="200"><text y="20">Axis</text><g display="none"><text id="tip" y="40">Tip</text></g>
       <g opacity="0"><text y="60">Faded</text></g><defs><text id="spare">Spare</text></defs>
       <g id="edge"><line id="up" x1="90" x2="90" y1="80" y2="180" stroke="red" stroke-width="6" onclick="log('line')"/></g>
       <line id="bare" x2="90" y1="70" y2="70"/></svg>${LOG}`,
    async ({ I }) => {
      await I.seeTextEquals('Axis', 'svg')
      for (const text of ['Tip', 'Faded', 'Spare']) await I.dontSee(text)
      for (const id of ['#tip', '#spare', '#bare']) await I.dontSeeElement(id)
      await I.seeElement('#edge')
      await I.click('#up')
      await I.see('line')
    },
  )

  it(
    'a button that shows under the pointer can be clicked, and one that stays transparent cannot',
    `<style>li button { opacity: 0 } li:hover button { opacity: 1 }</style>
     <button hidden>Remove</button><li>Tea <button onclick="log('removed')">Remove</button></li>
     <p style="opacity: 0"><button>Undo</button></p>${LOG}`,
    async ({ I, fails }) => {
      await fails.click('Undo', /is transparent/)
      await I.dontSee('Remove')
      await I.click('Remove')
      await I.see('removed')
    },
    { engine: true },
  )
}
