import { expect } from 'vitest'
import { secret } from '../../../dist/base/secret.js'
import { later } from './site'

export default it => {
  it(
    'text',
    `<h1>Hello,&nbsp;<b>big</b>
       world</h1><p class="a">one</p><p class="a">two</p><p id="gone" hidden>unseen</p><script>/* code */</script>`,
    async ({ I, fails }) => {
      await I.see('Hello, big world')
      await I.see('two', '.a')
      await I.dontSee('unseen')
      await I.dontSee('unseen', '#gone')
      await I.dontSee('code')
      await I.dontSee('ell ')
      await I.seeTextEquals('Hello, big world', 'h1')
      await I.waitForText('one', 5, '.a')
      expect(await I.grabTextFrom('.a')).toBe('one')
      expect(await I.grabTextFrom('#gone')).toBe('unseen')
      expect(await I.grabTextFromAll('.a')).toEqual(['one', 'two'])
      expect(await I.grabTextFromAll('.none')).toEqual([])
      expect(await I.grabHTMLFrom('h1')).toContain('<b>big</b>')
      expect(await I.grabHTMLFromAll('.a')).toEqual(['one', 'two'])

      const error = await fails.see('three', '.a', /expected element \.a to include "three"/)
      expect(error).toMatchObject({ name: 'AssertionError', expected: 'three', actual: 'one\ntwo' })
      await fails.see('unseen', '#gone', /to include "unseen"/)
      await fails.dontSee('big', /expected web application not to include "big"/)
      await fails.dontSee('big', '.none', /"\.none" was not found/)
      await fails.dontSee(undefined, /needs a text/)
      await fails.dontSee(Promise.resolve('big'), /Put `await` before/)
      await fails.seeTextEquals('one', '.a', /to equal "one"/)
      await fails.waitForText('three', /Text "three" was not found on page after 0.04 sec/)
      await fails.waitForText('one', '.a', /must be a number of seconds/)
      for (const step of ['grabTextFrom', 'grabHTMLFrom']) await fails[step]('.none', /was not found/)
      for (const step of ['grabTextFromAll', 'grabHTMLFromAll']) await fails[step]('p[', /not a valid CSS/)
    },
  )

  it(
    "grabTextFrom gives the text as it is styled, and on Playwright's helper as it is written",
    '<p style="text-transform: uppercase">Add <b hidden>one</b></p>',
    async ({ I, helper }) => {
      expect(await I.grabTextFrom('p')).toBe(helper._driverName === 'Playwright' ? 'Add one' : 'ADD')
      expect(await I.grabTextFromAll('p')).toEqual(['ADD'])
    },
  )

  it(
    'presence and visibility',
    `<ul><li>a</li><li>b</li><li hidden>c</li></ul><div hidden><i id="deep">x</i></div><i id="ghost" style="visibility: hidden">x</i>
     <div id="flat" style="height: 0; overflow: hidden">x</div><div id="floats"><b style="float: left">x</b></div>
     <div id="wrapper" style="display: contents"><b>x</b></div>`,
    async ({ I, fails }) => {
      for (const locator of ['li', '#floats', '#wrapper']) await I.seeElement(locator)
      for (const locator of ['#deep', '#ghost', '#flat', '#none']) await I.dontSeeElement(locator)
      await I.seeElement('li', 'ul')
      await I.dontSeeElement('b', 'ul')
      await I.seeElementInDOM('#deep')
      await I.dontSeeElementInDOM('#none')
      await I.seeNumberOfElements('li', 3)
      await I.seeNumberOfVisibleElements('li', 2)
      expect(await I.grabNumberOfVisibleElements('li')).toBe(2)

      await fails.seeElement('#ghost', /is not visible on page[\s\S]*visibility: hidden/)
      await fails.dontSeeElement('li', /is still visible on page.\nMatches\n<li>a<\/li>/)
      await fails.dontSeeElement('li', '#none', /Context element "#none"/)
      await fails.seeElementInDOM('#none', /is not seen in DOM/)
      await fails.dontSeeElementInDOM('#deep', /is still seen in DOM/)
      await fails.seeNumberOfElements('li', 2, /is 2, but found 3/)
      await fails.seeNumberOfVisibleElements('li', 0, /is 0, but found 2/)
      await fails.grabNumberOfVisibleElements('li[', /not a valid CSS/)
    },
  )

  it(
    'explicit waits',
    `<p id="show" hidden>x</p><p id="hide">x</p><p id="drop">x</p><button id="on" disabled>On</button><button id="off">Off</button><input id="v">
     <script>function change() { setTimeout(() => {
       show.hidden = false; hide.hidden = true; drop.remove(); on.disabled = false; off.disabled = true; v.value = 'ready'
       document.body.insertAdjacentHTML('beforeend', '<i>new</i><i>new</i>'); window.flag = 2
     }, 200) }</script>`,
    async ({ I, fails }) => {
      const waits = {
        waitForElement: [['i'], /still not present on page/],
        waitForVisible: [['#show'], /still not visible[\s\S]*display: none/],
        waitForInvisible: [['#hide'], /still visible after 0.04 sec/],
        waitToHide: [['#hide'], /still not hidden/],
        waitForDetached: [['#drop'], /still on page/],
        waitUntilExists: [['#drop'], /still on page/],
        waitForEnabled: [['#on'], /still not enabled/],
        waitForDisabled: [['#off'], /still not disabled/],
        waitForClickable: [['#on'], /is disabled/],
        waitForValue: [['#v', 'ready'], /to include "ready"/],
        waitNumberOfVisibleElements: [['i', 2], /is not 2/],
        waitForFunction: [[count => window.flag.toFixed() === count, ['2']], /still not true[\s\S]*It threw/],
      }
      for (const [step, [args, message]] of Object.entries(waits)) await fails[step](...args, message)
      await I.executeScript('change()')
      await Promise.all(Object.entries(waits).map(([step, [args]]) => I[step](...args)))
      await I.waitForFunction('window.flag === 2', 5)
      await I.wait(0.01)
      await fails.wait('soon', /needs a number/)
    },
  )

  it(
    'attributes, styles and boxes',
    `<a href="/x?y=1" class="big red" data-n="10" style="color: red; font-weight: 700; --gap: 2px">a</a><a class="big" style="color: blue">b</a>
     <input disabled><div id="box" style="position: absolute; left: 10px; top: 20px; width: 30px; height: 40px"></div><p hidden></p>`,
    async ({ I, fails, site }) => {
      await I.seeAttributesOnElements('a', { class: 'big' })
      await I.seeAttributesOnElements('.red', { href: '/x?y=1', 'data-n': 10, class: /red$/, title: null })
      await I.seeAttributesOnElements('input', { disabled: true })
      await I.seeCssPropertiesOnElements('.red', { color: '#f00', fontWeight: 700, '--gap': '2px' })
      await I.seeCssPropertiesOnElements('.red', { 'font-weight': 'Bold' })
      await fails.seeCssPropertiesOnElements('.red', { fontWeight: 'normal' }, /to have CSS properties/)
      expect(await I.grabAttributeFrom('a', 'href')).toBe(`${site.url}/x?y=1`)
      expect(await I.grabAttributeFromAll('a', 'data-n')).toEqual(['10', null])
      expect(await I.grabCssPropertyFrom('a', 'font-weight')).toBe('700')
      expect(await I.grabCssPropertyFromAll('a', 'color')).toEqual(['rgb(255, 0, 0)', 'rgb(0, 0, 255)'])
      expect(await I.grabElementBoundingRect('#box')).toEqual({ x: 10, y: 20, width: 30, height: 40 })
      expect(await I.grabElementBoundingRect('#box', 'width')).toBe(30)
      expect(await I.grabDisabledElementStatus({ css: 'input' })).toBe(true)

      expect((await fails.seeAttributesOnElements('a', { class: 'red' }, /to have attributes/)).actual).toBe(
        '#2 has class: big',
      )
      await fails.seeAttributesOnElements('.red', { 'data-n': 1 }, /to have attributes/)
      await fails.seeAttributesOnElements('a', {}, /needs an object/)
      await fails.seeCssPropertiesOnElements('a', { color: 'red' }, /to have CSS properties/)
      await fails.seeCssPropertiesOnElements('.none', { color: 'red' }, /was not found/)
      await fails.grabElementBoundingRect('p', /is not visible/)
      await fails.grabDisabledElementStatus('.none', /was not found/)
      for (const step of ['grabAttributeFrom', 'grabCssPropertyFrom'])
        await fails[step]('.none', 'color', /was not found/)
      for (const step of ['grabAttributeFromAll', 'grabCssPropertyFromAll'])
        await fails[step]('a', undefined, /needs a text/)
    },
  )

  it('addresses, titles and source', null, async ({ I, fails, site }) => {
    const path = site.add(
      `<title>Big shop</title><!-- note -->${later("history.pushState({}, '', '/done/é/?q=1')", 0)}`,
    )
    await I.amOnPage(path.slice(1))
    await I.waitInUrl('/done/é')
    await I.waitUrlEquals('/done/é/?q=1')
    await I.waitCurrentPathEquals('/done/é')
    await I.seeInCurrentUrl('q=1')
    await I.dontSeeInCurrentUrl('q=2')
    await I.seeCurrentUrlEquals(`${site.url}/done/%C3%A9/?q=1`)
    await I.dontSeeCurrentUrlEquals('/done')
    await I.seeCurrentPathEquals('/done/é/')
    await I.dontSeeCurrentPathEquals('/done')
    await I.seeInTitle('shop')
    await I.dontSeeInTitle('blog')
    await I.seeTitleEquals('Big shop')
    await I.seeInSource('<!-- note -->')
    await I.dontSeeInSource('<!-- other -->')
    expect(await I.grabCurrentUrl()).toBe(`${site.url}/done/%C3%A9/?q=1`)
    expect(await I.grabTitle()).toBe('Big shop')
    expect(await I.grabSource()).toMatch(/^<!DOCTYPE html><html><head><title>/)
    expect((await I.grabDataFromPerformanceTiming()).responseEnd).toBeGreaterThan(0)

    for (const step of ['seeInCurrentUrl', 'waitInUrl', 'seeInTitle', 'seeInSource'])
      await fails[step]('zzz', /to include "zzz"/)
    for (const step of [
      'seeCurrentUrlEquals',
      'seeCurrentPathEquals',
      'waitUrlEquals',
      'waitCurrentPathEquals',
      'seeTitleEquals',
    ]) {
      await fails[step]('/done', /to equal "\/done"/)
    }
    for (const step of ['dontSeeInCurrentUrl', 'dontSeeInTitle', 'dontSeeInSource'])
      await fails[step]('o', /not to include "o"/)
    await fails.dontSeeCurrentUrlEquals('/done/é/?q=1', /not to equal/)
    await fails.dontSeeCurrentPathEquals('/done/é', /not to equal/)
  })

  it(
    'a WebElement',
    `<ul><li class="a"><input value="one"><button onclick="this.parentNode.remove()">Drop</button></li><li><b hidden>x</b></li></ul>
     <iframe srcdoc="<p>framed"></iframe>`,
    async ({ I, fails, helper }) => {
      const [first, second] = await I.grabWebElements('li')
      const input = await first.$('input')
      await input.type('two')
      await input.type('!', { clear: false })
      expect(await input.getValue()).toBe('two!')
      expect(await input.getAttribute('value')).toBe('one')
      expect(await input.getProperty('tagName')).toBe('INPUT')
      expect(await input.isEnabled()).toBe(true)
      await input.selectAllAndDelete()
      await input.focus()
      await input.typeText('three')
      expect(await I.executeScript((field, end) => field.value + end, input, '.')).toBe('three.')
      expect(await first.getText()).toBe('Drop')
      expect((await first.getBoundingBox()).width).toBeGreaterThan(0)
      expect(await second.getInnerHTML()).toBe('<b hidden="">x</b>')
      expect(await second.toAbsoluteXPath()).toBe('//html/body/ul/li[2]')
      expect(await (await second.$('b')).isVisible()).toBe(false)
      expect(await second.$('input')).toBeNull()
      expect(await second.$$('//b')).toHaveLength(1)
      expect(second.getHelper()).toBe(helper)
      expect(await (await I.grabWebElement('iframe')).inIframe(body => body.getText())).toBe('framed')

      await (await first.$('button')).click()
      expect([await first.exists(), await second.exists()]).toEqual([false, true])
      await expect(first.getText()).rejects.toThrow(/no longer on the page/)
      await fails.grabWebElement('.a', /was not found/)
      await fails.grabWebElements('li[', /not a valid CSS/)
    },
  )

  it(
    'a secret shows in no failure',
    '<input id="pin" type="password"><input id="plain"><p></p>',
    async ({ I, fails }) => {
      const value = `quince  "${'7'.repeat(400)}"  plum`
      await I.fillField('#pin', 'not-marked')
      await I.executeScript(text => document.querySelector('p').append('x'.repeat(1900), text), secret(value))
      await I.executeScript(() => document.querySelector('p').setAttribute('style', 'white-space: pre'))
      const errors = [
        await fails.seeInField('#pin', secret('medlar3fig'), /\*{5}/),
        await fails.dontSee(secret(value), /\*{5}/),
        await fails.see('quinces', /quinces/),
        await fails.click(secret('medlar3fig'), /\*{5}/),
      ]
      const text = JSON.stringify(errors.map(error => [error.message, { ...error }]))
      expect(text).not.toMatch(/777|plum|medlar|not-marked/)
    },
    { engine: true },
  )
}
