import fc from 'fast-check'
import { expect } from 'vitest'
import { Locator, locate } from '../../../dist/web/locators/locator.js'
import { LOG } from './site'

const CLICKS = `${LOG}<script>addEventListener('click', event => log(event.composedPath().find(it => it.id)?.id))</script>`

const TABLE = `<table id="people">
  <tr id="r1" class="row odd" data-kind="admin-user"><td id="c1">Ada</td><td id="c2"><a id="a1">Edit</a></td></tr>
  <tr id="r2" class="row" data-kind="guest-user"><td id="c3">Ada "B" O'Neil</td><td id="c4"><b id="b1"><a id="a2">Edit</a></b></td></tr>
  <tr id="r3" class="rower odd" data-kind="bot"><td id="c5">Cy</td></tr>
</table>`

export default it => {
  it(
    'click prefers exact text, then partial text, names and labels, then any text, then CSS',
    `${CLICKS}<p id="para">Save</p><button id="partial">Save draft</button><a id="exact">Save</a>
     <input id="value" type="button" value="Go on"><button id="named" name="next">→</button>
     <a id="picture" href="#"><img alt="Logo" width="20" height="20"></a><i id="aria" aria-label="Close">x</i>
     <i id="title" title="Help">?</i><div id="tab" role="tab">Second tab</div><div><span id="text">Plain words</span></div>
     <nav id="css">n</nav>`,
    async ({ I }) => {
      for (const text of ['Save', 'draft', 'Go on', 'next', 'Logo', 'Close', 'Help', 'Second', 'Plain', 'nav'])
        await I.click(text)
      await I.seeTextEquals('exact partial value named picture aria title tab text css', '#log')
    },
    { engine: true },
  )

  it(
    'a field is found by label, name, placeholder and ARIA, and an exact label beats a longer one',
    `<label for="a">Name of pet</label><input id="a"><label for="b">Name</label><input id="b">
     <label>Town <input id="c"></label><input id="d" name="user[age]"><input id="e" placeholder="Search">
     <input id="f" aria-label="Code"><span id="l">Notes</span><textarea id="g" aria-labelledby="l"></textarea>`,
    async ({ I }) => {
      const fields = { pet: 'a', Name: 'b', Town: 'c', 'user[age]': 'd', Search: 'e', Code: 'f', Notes: 'g' }
      for (const [label, id] of Object.entries(fields)) await I.fillField(label, id)
      expect(await I.grabValueFromAll('input, textarea')).toEqual(Object.values(fields))
    },
    { engine: true },
  )

  it(
    'strict locators',
    `<p id="1:x" name='a"b' class="k" aria-label="Hint">one</p><p>two</p>`,
    async ({ I, fails }) => {
      const forms = ['.k', '//p[1]', '(//p)[1]', '~Hint', '{"css":".k"}', { css: 'p' }, { xpath: '//p' }, { id: '1:x' }]
      for (const locator of [...forms, { name: 'a"b' }, '::-p-text(one)', 'xpath///p', 'text=one', '//p/text()']) {
        expect(await I.grabTextFrom(locator), JSON.stringify(locator)).toBe('one')
      }
      await fails.grabTextFrom({ ccs: 'p' }, /no locator type "ccs". Did you mean "css"/)
      await fails.grabTextFrom(undefined, /needs a locator/)
      await fails.dontSeeElement('p[', /not a valid CSS selector/)
      await fails.dontSeeElement('//p[', /not a valid XPath/)
    },
    { engine: true },
  )

  it(
    'roles and accessible names',
    `<h1>Top</h1><h2>Below</h2><button id="long">Add to cart</button><button id="short" aria-label="Add">+</button>
     <button hidden>Ghost</button><label>Email <input id="email"></label><div role="alert">Went wrong</div>
     <input type="checkbox" checked aria-label="On"><input type="checkbox" aria-label="Off">${CLICKS}`,
    async ({ I, fails }) => {
      await I.click({ role: 'button', name: 'Add' })
      await I.click({ name: /cart$/, role: 'button' })
      await I.seeTextEquals('short long', '#log')
      await I.seeNumberOfElements({ role: 'button', name: 'Add' }, 2)
      await I.seeNumberOfElements({ role: 'button', name: 'Add', exact: true }, 1)
      await I.dontSeeElementInDOM({ role: 'button', name: 'Ghost' })
      await I.fillField({ role: 'textbox', name: 'Email' }, 'a')
      await I.seeElement({ role: 'alert', name: 'wrong' })
      await I.see('Below', { role: 'heading', level: 2 })
      expect(await I.grabAttributeFromAll({ role: 'checkbox', checked: true }, 'aria-label')).toEqual(['On'])
      await fails.click({ role: 'button', name: 'Add to crat' }, /Nearest matches\n"Add to cart"/)
      await fails.click({ role: 'button', nmae: 'Add' }, /Did you mean "name"/)
    },
    { engine: true },
  )

  it(
    'a role locator finds each role that the ARIA tree shows',
    `<p>Tea is <strong>hot</strong></p><input type="file" aria-label="Photo"><svg aria-label="Cup"></svg>
     <table role="grid"><tr><th scope="row">Mug</th><td>6</td></tr></table>`,
    async ({ I }) => {
      const names = { paragraph: 'Tea', strong: 'hot', button: 'Photo', img: 'Cup', rowheader: 'Mug', gridcell: '6' }
      for (const [role, name] of Object.entries(names)) await I.seeNumberOfElements({ role, name }, 1)
    },
    { engine: true },
  )

  it(
    'the builder finds what its own XPath finds',
    TABLE,
    async ({ I }) => {
      const row = locate('tr')
      const cases = [
        [row.withText('Ada'), 'r1 r2'],
        [row.withText(`"B" O'Neil`), 'r2'],
        [row.withoutText('Ada'), 'r3'],
        [locate('td').withTextEquals('Ada'), 'c1'],
        [row.first(), 'r1'],
        [row.last(), 'r3'],
        [row.at(-2).find('a'), 'a2'],
        [row.withAttr({ 'data-kind': 'bot' }), 'r3'],
        [row.withoutAttr({ 'data-kind': 'bot' }), 'r1 r2'],
        [row.withAttrStartsWith('data-kind', 'admin'), 'r1'],
        [row.withAttrEndsWith('data-kind', '-user'), 'r1 r2'],
        [row.withAttrContains('data-kind', 'est-'), 'r2'],
        [row.withClass('row', 'odd'), 'r1'],
        [row.withoutClass('row'), 'r3'],
        [row.withClassAttr('rowe'), 'r3'],
        [locate('td').withChild('a'), 'c2'],
        [locate('td').withChild('b > a'), 'c4'],
        [locate('td').withoutChild('a'), 'c1 c3 c4 c5'],
        [locate('td').withDescendant(locate('a').withText('Edit')), 'c2 c4'],
        [row.withoutDescendant('a'), 'r3'],
        [locate('a').inside('#r2'), 'a2'],
        [row.after('#r1'), 'r2 r3'],
        [row.before({ id: 'r2' }), 'r1'],
        [locate('#r3').or('#r1').withText('Ada'), 'r1'],
        [row.and('count(td) = 1'), 'r3'],
        [row.andNot('count(td) = 1'), 'r1 r2'],
        [locate().withAttr({ id: 'b1' }), 'b1'],
      ]
      for (const [locator, ids] of cases) {
        expect((await I.grabAttributeFromAll(locator, 'id')).join(' '), String(locator)).toBe(ids)
        expect((await I.grabAttributeFromAll({ xpath: locator.toXPath() }, 'id')).join(' '), locator.toXPath()).toBe(
          ids,
        )
      }
      await I.see('Edit', locate({ role: 'row' }).withText('Neil').find({ css: 'a' }))
    },
    { engine: true },
  )

  it(
    'any text works as a label, a name and a value',
    '<main></main>',
    async ({ I }) => {
      const pieces = [
        '"',
        "'",
        '\\',
        '`',
        '${x}',
        '</script>',
        ']',
        ')',
        ' \u00a0',
        '&amp;',
        'я',
        '漢',
        '😀',
        'e\u0301',
        '*',
        '%s',
      ]
      const texts = fc.sample(fc.array(fc.constantFrom(...pieces), { minLength: 2, maxLength: 6 }), {
        seed: 7,
        numRuns: 8,
      })
      for (const text of texts.map(parts => `a${parts.join('')}z`)) {
        await I.executeScript(words => {
          const [label, button, input] = ['label', 'button', 'input'].map(tag => document.createElement(tag))
          label.append(words, input)
          Object.assign(button, { textContent: words, title: words, onclick: () => button.remove() })
          document.querySelector('main').replaceChildren(label, button)
        }, text)
        const plain = text.replaceAll('\u00a0', ' ').normalize()
        await I.see(plain)
        await I.fillField(plain, text)
        expect(await I.grabValueFrom(plain)).toBe(text)
        await I.seeElement({ xpath: locate('button').withAttr({ title: text }).withText(text).toXPath() })
        await I.seeElement(locate({ role: 'button', name: plain }).withText(plain))
        await I.click(plain)
        await I.dontSeeElement('button')
      }
    },
    { engine: true },
  )

  it(
    'open shadow roots are pierced',
    `<x-shell id="shell"><template shadowrootmode="open"><h2>Inside</h2><p hidden>Unseen</p>
       <x-box><template shadowrootmode="open"><label>Fruit <input></label>
         <button id="find"><slot></slot></button></template>Find it</x-box>
     </template></x-shell>${CLICKS}`,
    async ({ I, within }) => {
      await I.see('Inside')
      await I.see('Find it', 'x-shell')
      await I.dontSee('Unseen')
      await I.fillField('Fruit', 'pear')
      const forms = [
        { shadow: ['x-shell', 'x-box', 'input'] },
        'input',
        '#shell x-box input',
        'x-shell >>> input',
        '//input',
      ]
      for (const locator of [...forms, 'x-box', locate('x-shell').find('input'), { role: 'textbox', name: 'Fruit' }]) {
        expect(await I.grabValueFrom(locator), String(new Locator(locator))).toBe('pear')
      }
      await I.click('Find it')
      await within('x-box', () => I.click({ role: 'button', name: 'Find it' }))
      await I.seeTextEquals('find find', '#log')
    },
    { engine: true },
  )

  it(
    'of several matches an action takes the visible one, and never something else in place of a hidden one',
    `${CLICKS}<button hidden id="no">Go</button><button id="yes">Go</button><input name="q" hidden><input name="q" id="q">
     <h1>Pay</h1><button>Pay later</button><div style="display: none" id="step"><button>Pay</button></div>
     <button id="behind">OK</button><dialog><button id="front">OK</button></dialog>
     <div hidden class="layer" style="position: fixed; inset: 0"><button id="over" onclick="this.parentNode.remove()">OK</button></div>`,
    async ({ I, fails }) => {
      await I.click('Go')
      await I.fillField('q', 'x')
      await I.seeInField('#q', 'x')
      await fails.click('Pay', /"Pay" is not visible.*<div id="step">.* has display: none/)
      await I.executeScript(() => document.querySelector('.layer').removeAttribute('hidden'))
      await I.click('OK')
      await I.executeScript(() => document.querySelector('dialog').showModal())
      await I.click('OK')
      await I.seeTextEquals('yes over front', '#log')
    },
    { engine: true },
  )

  it(
    'strict mode refuses several visible matches',
    '<button>Go</button><button>Go</button><button hidden>One</button><button>One</button>',
    async ({ I, fails }) => {
      await fails.click('Go', /matches 2 elements.*\nMatches\n<button>Go<\/button>/)
      await I.click('One')
      await I.executeScript(() => document.activeElement.blur())
      await fails.type('x', /No element has the focus/)
    },
    { options: { strict: true } },
  )

  it(
    'a custom strategy runs in the page, even under a content security policy',
    null,
    async ({ I, fails, site }) => {
      await I.amOnPage(
        site.add('<p data-qa="a">one</p><div><p data-qa="a">two</p></div>', {
          'content-security-policy': "default-src 'none'",
        }),
      )
      expect(await I.grabTextFromAll({ qa: 'a' })).toEqual(['one', 'two'])
      expect(await I.grabTextFrom(locate('div').find({ qa: 'a' }))).toBe('two')
      await fails.dontSeeElement({ broken: 'a' }, /custom locator threw.*no luck/)
    },
    {
      options: {
        customLocatorStrategies: {
          qa: (value, root) => [...root.querySelectorAll('[data-qa]')].filter(element => element.dataset.qa === value),
          broken() {
            throw new Error('no luck')
          },
        },
      },
    },
  )

  it(
    'a page cannot break locators by changing what its own scripts see',
    `<button onclick="this.textContent = 'Done'">Go</button><script>
       Document.prototype.querySelectorAll = Element.prototype.getBoundingClientRect = JSON.stringify = JSON.parse = () => { throw 1 }
       window.Promise = window.setTimeout = window.CustomEvent = undefined</script>`,
    async ({ I }) => {
      await I.click('Go')
      await I.see('Done')
    },
    { needs: 'isolation' },
  )

  it(
    'a failure names the nearest matches, or where else to look',
    `<button>Sign in</button><label>Password <input id="secret-word"></label><p class="total">Grand totl: 5</p>
     <p hidden>Tucked away</p><input value="typed words"><div id="empty">.</div>`,
    async ({ fails }) => {
      await fails.click('Sing in', /Clickable element "Sing in" was not found.*\nNearest matches\n"Sign in": <button>/)
      await fails.fillField('Pasword', 'x', /"Password": <input id="secret-word">/)
      await fails.seeElement('.totl', /"\.total": <p class="total">/)
      await fails.click('Sign in', '#empty', /not found inside element #empty\n.*has 1 outside/)
      await fails.click('Sign in', '#emty', /Context element "#emty" was not found\nNearest matches\n"#empty"/)
      await fails.see('Grand total', /Nearest text\n"Grand totl: 5"/)
      await fails.see('sign IN', /another case/)
      await fails.see('Tucked away', /it is hidden/)
      await fails.see('typed words', /seeInField/)
    },
    { engine: true },
  )
}
