import { expect } from 'vitest'

const FADE = '<style>.fade { transition: opacity 250ms } .out { opacity: 0 }</style>'

/** Shows a word that nothing tracks, late enough that only a check that waits out its whole time sees it. */
const TRAP = `<script>addEventListener('click', () => setInterval(() => document.body.append('overdue'), 1700))</script>`

export default it => {
  it(
    'a negative check lets go what was there before the action',
    null,
    async ({ I, site }) => {
      const ways = {
        transition: "box.classList.add('out'); box.ontransitionend = () => box.remove()",
        timer: 'setTimeout(() => box.remove(), 250)',
        redrawn: 'box.outerHTML = box.outerHTML; setTimeout(() => box.remove(), 250)',
        frames: 'let left = 15; (function step() { left-- ? requestAnimationFrame(step) : box.remove() })()',
        response: "fetch('/text?delay=150').then(() => box.animate({ opacity: 0 }, { duration: 250, fill: 'both' }))",
      }
      for (const code of Object.values(ways)) {
        await I.amOnPage(site.add(`${FADE}<p id="box" class="fade">Sure?</p><button onclick="${code}">Close</button>`))
        await I.click('Close')
        await Promise.all([I.dontSee('Sure?'), I.dontSeeElement('#box')])
      }
    },
    { engine: true },
  )

  it(
    'every negative check waits for a debounce, for what it takes away and for what it brings',
    `<title>Old</title><input id="field" value="old"><input id="box" type="checkbox" checked><p id="old">Old news</p><button>Go</button>
     <script>document.cookie = 'old=1'; history.replaceState(0, '', '#old')
       document.querySelector('button').onclick = () => setTimeout(() => setTimeout(() => {
         document.title = field.value = 'Fresh'; box.checked = false; old.outerHTML = '<p id="fresh">Fresh news</p>'
         document.cookie = 'old=; max-age=0'; document.cookie = 'fresh=1'; history.replaceState(0, '', '#fresh')
       }, 150), 300)</script>`,
    async ({ I, helper }) => {
      const checks = (word, name = word.toLowerCase()) => [
        helper.dontSee(`${word} news`),
        helper.dontSeeElementInDOM(`#${name}`),
        helper.seeNumberOfVisibleElements(`#${name}`, 0),
        helper.dontSeeInField('#field', word === 'Old' ? name : word),
        helper.dontSeeInTitle(word),
        helper.dontSeeInCurrentUrl(`#${name}`),
        helper.dontSeeCookie(name),
      ]
      await I.click('Go')
      const coming = Promise.allSettled(checks('Fresh'))
      await Promise.all([...checks('Old'), I.dontSeeCheckboxIsChecked('#box')])
      expect((await coming).map(check => check.status)).toEqual(Array(7).fill('rejected'))
    },
  )

  it(
    'a negative check sees what comes after a transition, or after the request of an earlier action',
    `${FADE}<i id="veil" class="fade">.</i><p id="note"></p><input>
     <button onclick="veil.classList.add('out'); veil.ontransitionend = () => note.append('Broken')">Open</button>
     <button onclick="fetch('/text?delay=600').then(it => it.text()).then(() => note.append('Refused'))">Save</button>`,
    async ({ I, fails }) => {
      await I.click('Open')
      await fails.dontSee('Broken', /not to include/)
      await I.click('Save')
      await I.fillField({ css: 'input' }, 'x')
      await fails.dontSee('Refused', /not to include/)
    },
    { engine: true },
  )

  it(
    'a negative check never waits out what an action brought up',
    null,
    async ({ I, helper, site }) => {
      const hide = 'setTimeout(() => note.remove(), 1700)'
      const ways = {
        written: ['<p id="note"></p>', `note.append('Declined'); ${hide}`],
        added: ['', `document.body.insertAdjacentHTML('beforeend', '<p id=note>Declined</p>'); ${hide}`],
        opaque: ['<p id="note" style="opacity: 0">Declined</p>', `note.style = ''; ${hide}`],
        unfolded: [
          '<div style="height: 0; overflow: hidden"><p id="note">Declined</p></div>',
          `note.parentNode.style = ''; ${hide}`,
        ],
        slid: ['<p id="note" style="position: fixed; top: 100%">Declined</p>', `note.style.top = '50%'; ${hide}`],
        animated: ['<p id="note" style="opacity: 0">Declined</p>', 'note.animate({ opacity: [1, 0] }, 1700)'],
        unanswered: ['<p id="note" hidden>Declined</p>', `note.hidden = false; fetch('/never'); ${hide}`],
      }
      for (const [way, [html, code]] of Object.entries(ways)) {
        await I.amOnPage(site.add(`<button onclick="${code}">Pay</button><button>Other</button>${html}`))
        await I.click('Pay')
        if (way === 'written') await I.click('Other')
        const checks = await Promise.allSettled([helper.dontSee('Declined'), helper.dontSeeElement('#note')])
        expect(
          checks.map(check => check.status),
          way,
        ).toEqual(['rejected', 'rejected'])
      }
    },
    { engine: true },
  )

  it(
    'workers hold up no negative check',
    site =>
      `<button onclick="new SharedWorker('${site.addScript('')}'); new Worker('${site.addScript('')}').terminate()">Start</button>`,
    async ({ I, helper }) => {
      await I.click('Start')
      expect(helper._current.activity.isLoadingCode).toBe(false)
    },
  )

  it(
    'loops, endless animations and far timers hold up no negative check',
    `${TRAP}<i id="wheel" style="display: inline-block">.</i><button onclick="start()">Start</button>
     <script>const poll = () => fetch('/text').then(() => setTimeout(poll, 150)), draw = () => requestAnimationFrame(draw)
       poll()
       function start() { poll(); draw(); setInterval(() => {}, 300); setTimeout(() => {}, 5000)
         wheel.animate({ rotate: '1turn' }, { duration: 500, iterations: Infinity }); wheel.animate({ scale: 2 }, 9000) }</script>`,
    async ({ I }) => {
      await I.click('Start')
      await I.dontSee('overdue')
    },
    { engine: true },
  )
}
