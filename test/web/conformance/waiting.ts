import { expect } from 'vitest'
import { LOG, later } from './site'

const VEIL = '<div id="veil" style="position: fixed; inset: 0"></div>'

export default it => {
  it(
    'an action waits for its target to appear, show, be enabled and be uncovered',
    `${VEIL}${LOG}<main></main>${later(`document.querySelector('main').innerHTML = '<button id="go" hidden disabled>Go</button>'`, 150)}
     ${later('go.hidden = false', 200)}${later("go.disabled = false; go.onclick = () => setTimeout(log, 200, 'done')", 250)}${later('veil.remove()', 300)}`,
    async ({ I }) => {
      await I.click('Go')
      await I.see('done')
    },
    { engine: true },
  )

  it(
    'a target that never becomes ready is explained, and is not clicked',
    `<button onclick="log('hit')">Go</button><input id="field">${VEIL}${LOG}<button style="position: relative" aria-disabled="true">Grey</button>
     <button style="position: fixed; left: -500px">Away</button>`,
    async ({ I, fails }) => {
      expect((await fails.click('Go', /"Go" is covered by <div id="veil">/)).code).toBe('ELEMENT_COVERED')
      await fails.fillField('#field', 'x', /is covered by/)
      await fails.click('Grey', /is disabled/)
      await fails.click('Away', /cannot be scrolled into view/)
      await I.dontSee('hit')
    },
    { engine: true },
  )

  it(
    'an action waits for its target to come to rest, whatever moves it',
    `<button id="css" onclick="log(this.getBoundingClientRect().x)" style="position: absolute; left: 0; top: 100px; transition: left .3s linear">A</button>
     <button id="js" onclick="log(this.getBoundingClientRect().x)" style="position: absolute; left: 0; top: 200px">B</button>
     <i style="display: inline-block; animation: spin 1s infinite">.</i><style>@keyframes spin { to { rotate: 1turn } }</style>${LOG}
     <script>function slide(x = 0) { js.style.left = x + 'px'; if (x < 100) requestAnimationFrame(() => slide(x + 5)) }</script>`,
    async ({ I }) => {
      await I.executeScript(() => void Object.assign(document.querySelector('#css').style, { left: '100px' }))
      await I.click('#css')
      await I.executeScript('slide()')
      await I.click('#js')
      await I.seeTextEquals('100 100', '#log')
    },
    { engine: true },
  )

  it(
    'a click that something gets in the way of at the last moment goes to nothing else',
    `<button id="go" onclick="log('go')">Go</button>${LOG}
     <div id="tip" hidden onclick="log('tip')" style="position: fixed; inset: 0"></div>
     <script>go.addEventListener('pointerover', () => { tip.hidden = false; setTimeout(() => tip.remove(), 300) }, { once: true })</script>`,
    async ({ I }) => {
      await I.click('Go')
      await I.seeTextEquals('go', '#log')
    },
  )

  it(
    'a target that the page keeps redrawing, or redraws or unlocks when it gets the focus',
    `<main></main><p id="box"><input id="a"></p><input id="b" value="old" readonly onfocus="this.readOnly = false; setTimeout(() => this.setSelectionRange(9, 9))">${LOG}
     <script>setInterval(() => document.querySelector('main').innerHTML = '<input id="c" type="checkbox"><select onchange="log(this.value)"><option>x<option>y</select>', 20)
       box.addEventListener('focusin', () => setTimeout(() => box.innerHTML = '<input id="a">'), { once: true })</script>`,
    async ({ I }) => {
      await I.waitForClickable('#c')
      await I.selectOption({ css: 'select' }, 'y')
      await I.see('y', '#log')
      await I.fillField('#a', 'one')
      await I.fillField('#b', 'two')
      expect(await I.grabValueFromAll('#a, #b')).toEqual(['one', 'two'])
    },
    { engine: true },
  )

  it('the next step sees what an action caused', null, async ({ I, site, lacks }) => {
    const chunk = site.addScript("log('chunk')")
    const causes = {
      timer: "setTimeout(log, 90, 'timer')",
      chain: "setTimeout(() => setTimeout(log, 30, 'chain'), 30)",
      frame: "requestAnimationFrame(() => log('frame'))",
      message:
        "const { port1, port2 } = new MessageChannel(); port1.onmessage = () => log('message'); port2.postMessage(0)",
      fetch: "fetch('/text?say=fetch&delay=200').then(it => it.text()).then(text => setTimeout(log, 50, text))",
      twice:
        "setTimeout(async () => { await fetch('/text?delay=120'); log(await (await fetch('/text?say=twice&delay=120')).text()) }, 20)",
      xhr: "const xhr = new XMLHttpRequest(); xhr.onload = () => log(xhr.response); xhr.open('GET', '/text?say=xhr&delay=200'); xhr.send()",
      chunk: `document.head.append(Object.assign(document.createElement('script'), { src: '${chunk}?delay=200' }))`,
      hash: "onhashchange = () => log('hash')",
    }
    if (lacks.includes('network')) delete causes.chunk
    const links = Object.entries(causes).map(
      ([name, code]) => `<a ${name === 'hash' ? 'href="#h"' : ''} onclick="${code}">${name}</a>`,
    )
    await I.amOnPage(site.add(`${links.join(' ')}${LOG}`))
    for (const name of Object.keys(causes)) {
      await I.click(name)
      expect((await I.grabTextFrom('#log')).trim().split(' ').at(-1)).toBe(name)
    }
  })

  it('the next step sees the page that an action led to', null, async ({ I, site }) => {
    const next = `${site.add('<h1>Next</h1>')}?delay=200`
    const start = site.add(`<h1>Start</h1><a href="${next}">link</a> <a href="${site.otherUrl}${next}">other site</a>
      <form method="post" action="${next}"><input><button>submit</button></form>
      <button onclick="setTimeout(() => location = '${next}', 50)">timer</button>
      <button onclick="fetch('/text?delay=150').then(() => location = '${next}')">request</button>`)
    for (const way of ['link', 'other site', 'submit', 'timer', 'request', 'Enter']) {
      await I.amOnPage(start)
      await (way === 'Enter' ? I.focus({ css: 'input' }).then(() => I.pressKey(way)) : I.click(way))
      expect(await I.grabTextFrom('h1'), way).toBe('Next')
    }
  })

  it(
    'a link that leads to no new page holds nothing up',
    '<a href="/empty">nothing</a><h1>Here</h1>',
    async ({ I }) => {
      await I.click('nothing')
      expect(await I.grabTextFrom('h1')).toBe('Here')
    },
  )

  it(
    'a negative check sees an error that is on its way, and lets a spinner go',
    `<button onclick="note.textContent = 'Saving'; fetch('/text?delay=200').then(() => note.textContent = 'Declined')">Pay</button><p id="note"></p>`,
    async ({ I, fails }) => {
      await I.click('Pay')
      await fails.dontSee('Declined', /not to include "Declined"/)
      await I.click('Pay')
      await I.dontSee('Saving')
    },
  )

  it(
    'a negative check does not wait out a message that fades, even on a page that polls',
    `<button onclick="note.hidden = false; setTimeout(() => note.hidden = true, 1800)">Pay</button><p id="note" hidden>Declined</p>
     <script>const poll = () => fetch('/text?delay=100'), { port1, port2 } = new MessageChannel()
       port1.onmessage = poll; setInterval(async () => { await 0; poll(); port2.postMessage(0) }, 80); (function tick() { setTimeout(tick, 5) })()
       ;(function again() { const xhr = new XMLHttpRequest(); xhr.onload = again; xhr.open('GET', '/text?delay=100'); xhr.send() })()</script>`,
    async ({ I, helper }) => {
      await I.click('Pay')
      const checks = [
        helper.dontSee('Declined'),
        helper.dontSeeElement('#note'),
        helper.seeNumberOfVisibleElements('#note', 0),
      ]
      expect((await Promise.allSettled(checks)).map(check => check.status)).toEqual([
        'rejected',
        'rejected',
        'rejected',
      ])
    },
    { engine: true },
  )

  it(
    'a request that is never answered holds up neither actions nor, in the end, reads',
    `<button onclick="n.textContent++; fetch('/never')">More</button><p id="n">0</p>`,
    async ({ I }) => {
      for (let count = 0; count < 3; count++) await I.click('More')
      expect(await I.grabTextFrom('#n')).toBe('3')
    },
  )

  it('a wait survives navigations', null, async ({ I, site }) => {
    const last = site.add('<p id="end">Arrived</p><script>window.here = true</script>')
    const middle = site.add(later(`location = '${site.otherUrl}${last}'`, 150))
    await I.amOnPage(site.add(later(`location = '${middle}'`, 150)))
    await Promise.all([
      I.waitForText('Arrived'),
      I.waitForElement('#end'),
      I.waitForFunction(() => window.here),
      I.see('Arrived'),
    ])
  })

  it('waitForNavigation takes a navigation that has happened already, once', null, async ({ I, fails, site }) => {
    const next = site.add(`<a onclick="setTimeout(() => history.pushState({}, '', '/pushed'), 200)">Push</a>`)
    await I.amOnPage(site.add(`<a href="${next}">Next</a>`))
    await fails.waitForNavigation({ timeout: 50 }, /no navigation happened/)
    await I.click('Next')
    await I.waitForNavigation({ waitUntil: ['load', 'networkidle0'] })
    await fails.waitForNavigation({ timeout: 50 }, /no navigation happened/)
    await I.click('Push')
    await I.waitForNavigation()
    expect(await I.grabCurrentUrl()).toBe(`${site.url}/pushed`)
  })

  it(
    'the page finds its timers and requests as it left them',
    `${LOG}<script>
       addEventListener('unhandledrejection', () => log('unhandled'))
       clearInterval(setTimeout(log, 1, 'cleared')); setTimeout("log('text')"); setTimeout(function (a, b) { log(a + b + (this === window)) }, 5, 'a', 'b')
       log(fetch.name + setTimeout.length + /native code/.test(fetch)); fetch('/reset')</script>`,
    async ({ I }) => {
      for (const word of ['fetch1true', 'text', 'abtrue', 'unhandled']) await I.see(word)
      await I.dontSee('cleared')
      expect(await I.executeScript(() => Object.keys(window).filter(name => /bundle|runthrough/i.test(name)))).toEqual(
        [],
      )
    },
  )
}
