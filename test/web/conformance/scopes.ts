import { expect } from 'vitest'
import { locate } from '../../../dist/web/locators/locator.js'
import { LOG } from './site'

export default it => {
  it(
    'within limits actions, checks and waits, and nests',
    `<div id="a"><p>Left</p><b class="busy">Working</b><button onclick="log('a')">Go</button></div>
     <div id="b"><p>Right</p><section><button onclick="log('b')">Go</button><i>Deep</i></section>
       <button onclick="b.outerHTML = '<div id=b>Redrawn <button onclick=b.remove()>Close</button></div>'">Redraw</button></div>${LOG}`,
    async ({ I, fails, within }) => {
      await within('#b', async () => {
        await I.click('Go')
        await I.dontSee('Left')
        await I.waitForInvisible('.busy')
        await I.waitForVisible('#b')
        expect(await I.grabTextFromAll('//p')).toEqual(['Right'])
        await fails.waitForText('Working', /was not found/)
        await within('section', () => I.seeTextEquals('GoDeep'))
        await I.see('Right')
        await I.click('Redraw')
        await I.see('Redrawn')
        await I.click('Close')
        await I.waitForDetached('#b')
        await fails.click('Go', /element of the enclosing within\(\) is no longer/)
      })
      await I.seeTextEquals('b', '#log')
      await fails._withinBegin('#none', /"#none" was not found/)
    },
  )

  it(
    'after a navigation out of a within, steps see the new page',
    '<nav><a href="/text?say=Declined">Pay</a></nav>',
    async ({ I, fails, within }) => {
      await within('nav', async () => {
        await I.click('Pay')
        await I.see('Declined')
        await fails.dontSee('Declined', /not to include/)
      })
    },
  )

  it('frames: nested, from another site, scrolled to, and slow to load', null, async ({ I, fails, site, within }) => {
    const inner = site.add(
      `<p style="height: 400px">Inner</p><label>Card <input></label><button onclick="log(document.querySelector('input').value)">Pay</button>${LOG}`,
    )
    const outer = site.add(
      `<h1>Outer</h1><iframe id="inner" src="${site.url}${inner}" style="border: 9px solid; padding: 7px"></iframe>`,
    )
    await I.amOnPage(
      site.add(`<h1>Top</h1><iframe srcdoc="Advert"></iframe><div style="height: 1500px"></div>
        <button onclick="this.insertAdjacentHTML('afterend', '<iframe id=outer width=500 height=300 src=${site.otherUrl}${outer}?delay=200></iframe>')">Add</button>`),
    )
    await I.click('Add')
    await I.switchTo(locate('iframe').last())
    await fails.dontSee('Outer', /not to include/)
    await I.switchTo('inner')
    await I.fillField('Card', '4000')
    await I.click('Pay')
    await I.see('4000', '#log')
    expect(await I.executeScript(() => document.querySelector('p').textContent)).toBe('Inner')
    await I.switchTo()
    await I.seeTextEquals('Top', 'h1')
    await fails.click('Pay', /The page has frames/)
    await within({ frame: ['#outer', '#inner'] }, () => within('label', () => I.seeInField('Card', '4000')))
    await within({ frame: '#outer' }, () => within({ frame: '#inner' }, () => I.see('Inner')))
    await I.switchTo(0)
    await I.see('Advert')
    await I.switchTo(null)
    await fails.switchTo('h1', /is not a frame/)
    await fails.switchTo(5, /"frame 5" was not found/)
  })

  it('a frame that is covered, replaced, or left behind by the tab', null, async ({ I, fails, site }) => {
    const end = site.add('<h1>End</h1>')
    const framed = site.add(
      `<button onclick="parent.redraw()">Redraw</button><a target="_top" href="${end}?delay=150">Leave</a>`,
    )
    await I.amOnPage(
      site.add(`<main><iframe src="${framed}"></iframe></main><div id="veil" style="position: fixed; inset: 0"></div>
        <script>function redraw() { document.querySelector('main').innerHTML += '' }</script>`),
    )
    await I.switchTo('iframe')
    await fails.click('Redraw', /covered by <div id="veil">/)
    await I.executeScript(() => parent.document.querySelector('#veil').remove())
    await I.click('Redraw')
    await I.click('Leave')
    expect(await I.grabTextFrom('h1')).toBe('End')
  })

  it(
    'a frame whose scripts are off',
    `<iframe sandbox srcdoc="<p>Quiet</p><input type=checkbox>"></iframe>`,
    async ({ I, fails }) => {
      await I.switchTo('iframe')
      await I.see('Quiet')
      await I.checkOption({ css: 'input' })
      await I.seeCheckboxIsChecked({ css: 'input' })
      await fails.see('Loud', /to include "Loud"/)
    },
    { needs: 'isolation' },
  )

  it('tabs', null, async ({ I, fails, site }) => {
    const popup = site.add(
      `<h1>Popup</h1><button onclick="setTimeout(log, 60, 'late')">Late</button><button onclick="window.close()">Done</button>${LOG}`,
    )
    await I.amOnPage(
      site.add(
        `<h1>Main</h1><button onclick="setTimeout(() => window.open('${popup}?delay=100'), 200)">Open</button><a target="_blank" href="${popup}">Link</a>`,
      ),
    )
    await fails.switchToNextTab(/no ability to switch to next tab/)
    await fails.switchToPreviousTab(/1 tab is open/)
    await fails.closeCurrentTab(/only tab/)
    await fails.waitForNumberOfTabs(2, /Expected 2 tabs/)
    await I.click('Open')
    await I.switchToNextTab()
    expect(await I.grabTextFrom('h1')).toBe('Popup')
    await I.click('Late')
    expect(await I.grabTextFromAll('#log')).toEqual(['late'])
    await I.click('Done')
    await I.switchToPreviousTab()
    await I.click('Link')
    await I.openNewTab()
    await I.waitForNumberOfTabs(3)
    expect(await I.grabCurrentUrl()).toBe('about:blank')
    await I.closeCurrentTab()
    await I.closeOtherTabs()
    expect(await I.grabNumberOfOpenTabs()).toBe(1)
  })

  it(
    'a new tab that is slow, asks as it loads, loads its data, or gets its address late',
    null,
    async ({ I, site }) => {
      const popup = site.add(
        `${LOG}<script>alert('Hello'); fetch('/text?say=data&delay=200').then(it => it.text()).then(log)</script>`,
      )
      await I.amOnPage(
        site.add(`<a target="_blank" href="${site.otherUrl}${popup}?delay=300">link</a><button onclick="window.open('${popup}')">script</button>
        <button onclick="const tab = window.open(); setTimeout(() => tab.location = '${popup}?delay=300', 20)">late</button>`),
      )
      for (const way of ['link', 'script', 'late']) {
        await I.click(way)
        await I.switchToNextTab()
        expect(await I.grabTextFromAll('#log'), way).toEqual(['data'])
        await I.seeInPopup('Hello')
        await I.closeCurrentTab()
      }
    },
    { needs: 'earlyTabs' },
  )

  it('each session has its own state and options', null, async ({ I, helper, site }) => {
    const page = site.add('<script>document.write(document.cookie, " ", innerWidth)</script>')
    const control = helper._session()
    await I.amOnPage(page)
    await I.setCookie({ name: 'who', value: 'main' })
    const john = await control.start('john', { windowSize: '640x480' })
    await control.loadVars(john)
    expect(helper.activeSessionName).toBe('john')
    await I.amOnPage(page)
    await I.seeTextEquals('640')
    await control.restoreVars()
    await I.refreshPage()
    await I.seeTextEquals('who=main 800')
    expect(Object.keys(helper.sessionPages)).toEqual(['john'])
  })

  it('a lazy frame far down the page loads when a step enters it', null, async ({ I, site, within }) => {
    const inner = site.add('<p>Comments</p>')
    const frames = [inner, site.otherUrl + inner].map(
      (src, index) => `<div style="height: 9000px"></div><iframe id="f${index}" loading="lazy" src="${src}"></iframe>`,
    )
    await I.amOnPage(site.add(frames.join('')))
    for (const frame of ['#f0', '#f1']) await within({ frame }, () => I.see('Comments'))
  })

  it(
    'a frame that allows no scripts is read and clicked, and logs no error',
    site =>
      `<iframe sandbox src="${site.add(`<input><a href="${site.add('<p>Confirmed</p>')}">Confirm</a>`)}"></iframe>`,
    async ({ I, fails, within }) => {
      await within({ frame: 'iframe' }, async () => {
        await I.fillField({ css: 'input' }, 'yes')
        await I.dontSee('Confirmed')
        await I.click('Confirm')
        await I.see('Confirmed')
        await fails.dontSee('Confirmed', /not to include/)
      })
      expect((await I.grabBrowserLogs()).map(entry => entry.text?.() ?? entry.message).join()).not.toMatch(/script/i)
    },
    { needs: 'logs' },
  )
}
