// What a person can point at, a step can, and nothing else.
import { expect } from 'vitest'
import { LOG } from './site'

const engine = { engine: true }
const PICTURE = `data:image/svg+xml,${encodeURIComponent('<svg xmlns="http://www.w3.org/2000/svg" width="200" height="100"/>')}`

export default it => {
  it(
    'a click is refused by a disabled control in a web component, under a wrapper or behind a label',
    `<x-save id="save"><template shadowrootmode="open"><button disabled><slot></slot></button></template><b>Save</b></x-save>
     <x-bar id="bar" onclick="log('bar')"><template shadowrootmode="open">Tools <button disabled>Undo</button></template></x-bar>
     <span id="wrap" style="display: inline-flex"><button disabled>Send</button></span>
     <label>Agree <input type="checkbox" disabled></label>${LOG}`,
    async ({ I, fails }) => {
      for (const locator of ['#save', 'Save', '#wrap', 'Agree']) await fails.click(locator, /is disabled/)
      await fails.waitForEnabled('#save', /enabled/)
      await I.click('#bar')
      await I.executeScript(() => document.querySelector('#save').shadowRoot.firstChild.removeAttribute('disabled'))
      await I.click('#save')
      await I.seeTextEquals('bar', '#log')
    },
    engine,
  )

  it(
    'a caption lets the pointer through to what it names, and a control that is turned off does not',
    `<style>.off { pointer-events: none } .card { border: 1px solid; padding: 8px }</style>
     <svg height="50"><g id="pump"><circle cx="40" cy="25" r="25"/><text class="off" x="22" y="30">Pump</text></g></svg>
     <div id="tile" class="card"><span class="off">Tile</span></div>
     <div style="position: relative"><span class="off" style="position: absolute">Town</span><input onclick="log('town')"></div>
     <div style="position: relative">
       <input style="position: absolute; inset: 0; background: none" onclick="log('size')"><span>Any size</span></div>
     <main class="card"><div class="card off">Sold out</div><a class="off" href="#next">Next</a></main>
     <section><span class="off">Bare</span></section>${LOG}
     <script>for (const it of [pump, tile]) it.addEventListener('click', () => log(it.id))</script>`,
    async ({ I, fails }) => {
      for (const caption of ['Pump', 'Tile', 'Town', 'Any size']) await I.click(caption)
      await I.seeTextEquals('pump tile town size', '#log')
      for (const off of ['Sold out', 'Next', 'Bare']) await fails.click(off, /pointer-events: none/)
    },
    engine,
  )

  it(
    'the pointer goes where a cover leaves, a button shows or a wrapper has a tooltip',
    `<style>div { position: relative; margin: 20px; width: 100px } i { position: absolute; inset: 0 }
       #tile:hover i { display: none } #row:not(:hover) button { visibility: hidden }</style>
     <div id="tile"><button onclick="log('open')">Open</button><i></i></div>
     <div id="row"><button onclick="log('edit')">Edit</button></div>
     <div onmouseenter="log('why')"><button id="off" disabled style="pointer-events: none">Off</button></div>
     <div><button>Stuck</button><i></i></div>${LOG}`,
    async ({ I, fails }) => {
      await I.click('Open')
      await I.click('Edit')
      await I.moveCursorTo('#off')
      await I.seeTextEquals('open edit why', '#log')
      await fails.click('Stuck', /is covered by <i>/)
    },
    engine,
  )

  it(
    'a target between tall bars, beside a pinned column, or pulsing for ever',
    `<style>.bar { position: fixed; left: 0; right: 0; background: grey } @keyframes pulse { to { scale: 1.2 } }</style>
     <div class="bar" style="top: 0; height: 15vh"></div><div class="bar" style="bottom: 0; height: 68vh"></div>
     <button style="margin: 1000px 0" onclick="log('gap')">Gap</button>
     <div style="position: fixed; top: 20vh; right: 0; width: 300px; overflow: auto; display: flex"><b style="position: sticky; left: 0; flex: 0 0 200px; background: grey"></b>
       <button style="margin: 0 600px" onclick="log('cell')">Cell</button></div>
     <button style="margin: 1000px 50px; animation: pulse .4s infinite" onclick="log('pulse')">Pulse</button>${LOG}`,
    async ({ I }) => {
      for (const name of ['Gap', 'Cell', 'Pulse']) await I.click(name)
      await I.seeTextEquals('gap cell pulse', '#log')
    },
    engine,
  )

  it(
    'a row of a list that ignores the pointer while it scrolls',
    `<div id="list" style="height: 100px; overflow: auto"><div id="rows"><button style="margin: 500px 0" onclick="log('row')">Row</button></div></div>${LOG}
     <script>let timer; list.onscroll = () => { rows.style.pointerEvents = 'none'; clearTimeout(timer); timer = setTimeout(() => rows.style.pointerEvents = '', 300) }</script>`,
    async ({ I }) => {
      await I.scrollIntoView('button')
      await I.click('Row')
      await I.see('row', '#log')
    },
    engine,
  )

  for (const [how, script] of Object.entries({
    attached: `document.querySelector('p').attachShadow({ mode: 'open' }).innerHTML = '<button>Late</button>'`,
    added: `document.querySelector('p').setHTMLUnsafe('<span><template shadowrootmode="open"><button>Late</button></template></span>')`,
  })) {
    it(
      `a large page is searched for a first shadow root that is ${how} later`,
      '<p>Row</p>'.repeat(600),
      async ({ I }) => {
        await I.dontSeeElement('button')
        await I.executeScript(`void (${script})`)
        await I.seeElement('button')
      },
      engine,
    )
  }

  it(
    'the areas of an image map',
    `<div style="height: 1500px"></div><img src="${PICTURE}" usemap="#plan">${LOG}
     <map name="plan" onclick="event.preventDefault(); log(event.target.alt)"><area shape="circle" coords="20,20,15" alt="Pond" href="#">
       <area shape="poly" coords="100,0,200,0,200,100,175,100,175,25,100,25" alt="Hall" href="#"></map>
     <map name="unused"><area coords="0,0,9,9" alt="Attic" href="#"></map>`,
    async ({ I, fails }) => {
      await I.click('Pond')
      await I.click('[alt=Hall]')
      await I.seeTextEquals('Pond Hall', '#log')
      await fails.click('Attic', /is not visible/)
    },
    engine,
  )

  it(
    'a part of a name, a text with a hidden twin, and a test id',
    `<button aria-label="Remove Teapot from the cart" onclick="log('remove')">x</button><input placeholder="Search the shop">
     <nav aria-label="Checkout steps">1 2 3</nav><i aria-label="a button" onclick="log('wrong')">i</i>
     <div id="pick">Any size…</div><ul role="listbox" hidden><li role="option">Any size…</li></ul>
     <a href="#" hidden>Help</a><span onclick="log('help')">Help</span>
     <b data-testid='say "hi"' onclick="log('id')">b</b><u data-qa="qa">u</u>${LOG}
     <script>pick.addEventListener('click', () => log('pick'))</script>`,
    async ({ I, fails, helper }) => {
      for (const locator of ['Remove Teapot', 'button', 'Any size', 'Help', { testId: 'say "hi"' }])
        await I.click(locator)
      await I.seeTextEquals('remove remove pick help id', '#log')
      await I.fillField('Search', 'tea')
      await fails.click('Checkout', /was not found/)
      await fails.click({ testId: 'say "ho"' }, /Nearest matches\n.*hi/)
      helper.options.testIdAttribute = 'data-qa'
      await I.see('u', { testId: 'qa' })
    },
    engine,
  )

  it(
    'a label that is tied to nothing names the next field, and a caption is not taken for a tag',
    `<div><label>Town</label><div><input type="hidden"><input id="town"></div></div>
     <label><input type="checkbox">Town hall</label>
     <div><label>Notes</label><label>Zip <input></label></div><details><summary>More</summary></details>`,
    async ({ I, fails }) => {
      await I.fillField('Town', 'Oslo')
      await I.seeInField('#town', 'Oslo')
      await fails.fillField('Notes', 'none', /was not found/)
      await fails.click('Details', /was not found/)
    },
    engine,
  )

  it(
    'a check scrolls to a section that shows only once it is in sight',
    `<style>section { opacity: 0; margin-top: 2000px }</style><section>Pricing</section><section id="team">Team</section>
     <script>const observer = new IntersectionObserver(all => all.forEach(it => { if (it.isIntersecting) it.target.style.opacity = 1 }))
       for (const section of document.querySelectorAll('section')) observer.observe(section)</script>`,
    async ({ I }) => {
      await I.see('Pricing')
      await I.seeElement('#team')
      expect((await I.grabPageScrollPosition()).y).toBeGreaterThan(3000)
    },
    engine,
  )

  it(
    'the wheel, and rows that are drawn only in sight',
    `<div id="list" style="height: 200px; overflow: auto"><div id="rows" style="height: 1200px; position: relative"></div></div>${LOG}
     <script>const draw = () => { const first = Math.floor(list.scrollTop / 20)
         rows.innerHTML = Array.from({ length: 10 }, (_, at) => \`<div style="position: absolute; top: \${(first + at) * 20}px">Row \${first + at}.</div>\`).join('') }
       list.onscroll = draw; draw(); list.onclick = event => log(event.target.textContent)</script>`,
    async ({ I, fails }) => {
      await I.turnWheel('#list', 200)
      expect(await I.executeScript('list.scrollTop')).toBe(200)
      await I.scrollToFind('Row 45.', '#list')
      await I.click('Row 45.')
      await I.seeTextEquals('Row 45.', '#log')
      await fails.scrollToFind('Row 99.', '#list', /"Row 99." was not found inside element #list/)
      await fails.turnWheel('#list', 'far', /needs a number/)
    },
  )
}
