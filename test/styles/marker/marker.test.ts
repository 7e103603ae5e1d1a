import { expect, test } from 'vitest'
import { project } from '../../support/project'
import { markEachPage, markWithEach } from './marking'

const PAGE = `<style>.frame { border: 4px solid rgb(10, 10, 10); color: red } .frame.odd { border: 1px solid black }</style>
  <p id="text" title="t">  Two
    words </p><p id="gone" hidden>x</p>
  <div class="frame">a</div><div class="frame odd">b</div>
  <input id="name" type="email" value="a" onkeyup="keys.textContent += event.code + ' '" onchange="this.className = 'changed'">
  <input id="day" type="date"><input id="off" disabled><textarea id="long">one\ntwo</textarea>
  <select id="list" onchange="text.textContent = this.value"><option>One<option value="2">Two</select>
  <input type="checkbox" id="box"><input type="radio" id="radio"><p id="keys"></p>
  <button id="late" onclick="event.isTrusted && setTimeout(() => this.textContent = 'done', 150)" ondblclick="this.title = 2">go</button>
  <a href="#part" onmouseover="this.title = 'over'">part</a>
  <div style="position: relative; margin-top: 2000px"><button id="under">x</button><div style="position: absolute; inset: 0"></div></div>
  <script>missing()</script>`

test('elements are read, checked and acted on, and each action is recorded in words', async () => {
  const { outcomes, checks, output } = await markWithEach(PAGE, {
    reads: `const { deepEqual } = require('node:assert/strict')
      const text = api.getElement('#text', 'P', 'a', 'paragraph'), frames = api.getElements('.frame', 'div', 'a', 'frame')
      deepEqual([text.getTextContent(), text.getTextContent({ exact: true }), text.getAttr('title'), text.getAttr('x')],
        ['Two words', '  Two\\n    words ', 't', null])
      deepEqual([frames.getCount(), frames.getTextContent(), frames.getClasses()[1], frames.getStyle('borderTopWidth')],
        [2, ['a', 'b'], ['frame', 'odd'], ['4px', '1px']])
      deepEqual([api.getElement('#gone').getVisible(), api.getElement('#name').getValue(), api.getElements('nav').getCount()],
        [false, 'a', 0])
      text.expectTextContent(/^Two/); text.expectAttr('x', null); text.expectVisible(); text.expectNoClass('odd')
      frames.expectStyle('color', 'red'); frames.expectStyle('color', '#f00'); frames.expectClass('frame'); frames.expectCount(2)
      frames.getElementAtIndex(1).expectStyle('border', '1px solid black')
      api.getElement('#gone').expectHidden(); api.getElement('#off').expectDisabled()
      console.log('printed %s', api.formatAttr('id')); process.stdout.write('written\\n')`,
    acts: `const get = (id, name = id) => api.getElement('#' + id, null, 'a', name)
      const name = get('name', 'name {input} element')
      name.type('b@c'); name.expectValue('ab@c'); name.pressKey('Backspace'); name.expectValue('ab@')
      get('keys').expectTextContent('KeyB Digit2 KeyC Backspace'); name.blur(); name.expectClass('changed')
      name.clear(); name.expectValue('')
      get('long').type('\\né😀'); get('long').expectValue('one\\ntwo\\né😀')
      get('day').type('2030-01-02'); get('day').expectValue('2030-01-02')
      get('list').select('Two'); get('text').expectTextContent('2')
      get('box').check(); get('box').check(); get('box').expectChecked(); get('box').uncheck(); get('box').expectUnchecked()
      get('radio').select(); get('radio').expectChecked()
      get('late').click(); get('late').expectTextContent('done'); get('late').doubleClick(); get('late').expectAttr('title', 2)
      const link = api.getElements('a', 'a', 'a', 'link').getElementAtIndex(0)
      link.hover(); link.expectAttr('title', 'over'); link.click()`,
    'typed.ts': `import { html, type TestCaseAPI } from 'runthrough/marker'
      export const runTest = async (api: TestCaseAPI) => api.pass(html\`<em>Good</em> \${await '<i>'}\`)`,
  })
  expect(outcomes).toEqual({ reads: 'passed', acts: 'passed', 'typed.ts': 'passed: Good <i>' })
  expect(checks['typed.ts'].reason.html).toBe('<em>Good</em> &#60;i&#62;')
  expect(output).toContain('printed id\nwritten\n')
  expect(checks.acts.actions.map(action => action.text)).toEqual([
    'Entered "b@c" into the name input element',
    'Pressed the Backspace key in the name input element',
    'Moved away from the name input element',
    'Cleared the name input element',
    'Entered "\né😀" into the long',
    'Entered "2030-01-02" into the day',
    'Selected "Two" in the list',
    'Checked the box',
    'Unchecked the box',
    'Selected the radio',
    'Clicked on the late',
    'Double-clicked on the late',
    'Moved the pointer over the first link',
    'Clicked on the first link',
  ])
})

test('each check that does not hold says why, and a mistake in the module is no failure of the page', async () => {
  const one = id => `api.getElement('#${id}', null, 'a', 'thing')`
  const frames = "api.getElements('.frame', 'div', 'a', 'picture frame {div} element')"
  const cases = [
    ["api.getElement('nav', 'nav', 'an', 'outer bar')", 'We could not find an outer bar. We looked for: nav'],
    ["api.getElement('#text', 'h1', 'a', 'title')", 'Expected the title to have the tag h1 but it has the tag p.'],
    [`${one('text')}.expectAttr('lang', 'en')`, 'The lang attribute of the thing is incorrect. It was not set when'],
    [`${one('text')}.expectTextContent('Two words', { exact: true })`, 'The text in the thing is incorrect.'],
    [`${one('name')}.expectValue(/z/)`, 'It was a when it was meant to be: something that matches /z/'],
    [`${one('gone')}.expectVisible()`, 'Expected the thing to be visible but it is hidden.'],
    [`${one('gone')}.click()`, 'We could not click on the thing, because it is not visible.'],
    [`${one('under')}.click()`, 'because another element covers it.'],
    [`${one('off')}.type('x')`, 'We could not type into the thing, because it is disabled.'],
    [`${one('list')}.select('Three')`, 'We could not select "Three" in the thing, because it has no such option.'],
    [
      `${frames}.expectStyle('border', '4px solid rgb(10, 10, 10)')`,
      'Expected all picture frame div elements to have border set to 4px solid rgb(10, 10, 10) but we found at least one with border set to 1px solid rgb(0, 0, 0).',
    ],
    [`${frames}.expectCount(3)`, 'Expected 3 picture frame div elements but we found 2.'],
    [
      `${frames}.getElementAtIndex(1).expectNoClass('odd')`,
      'Expected the second picture frame div element to not have',
    ],
    [`${frames}.getElementAtIndex(11)`, 'We could not find the 12th picture frame div element.'],
    ["api.getElements('nav', 'nav', 'a', 'box').expectVisible()", 'all boxes to be visible but we found none at all.'],
    ["try { api.fail('caught') } catch {} api.pass()", 'caught'],
    [`${frames}.expectAttr(undefined, null)`, 'needs a name, but got undefined', 'error'],
    ['api.nothing()', 'api.nothing is not a function', 'error'],
    ["api.getElement('p:::')", 'is not a valid selector', 'error'],
    ["api.fail('x', { hnit: 'y' })", 'Did you mean "hint"?', 'error'],
    ['api.fastForwardRaf(1)', 'needs the export INTERCEPT_RAF', 'error'],
    ["void Promise.resolve().then(() => require('node:assert').fail('late'))", 'late', 'error'],
    ['process.exit(0)', 'ended its thread', 'error'],
    [
      `${one('box')}.check(); api.fail('Why', { details: api.formatBlock('<a>'), hint: 'Try', showActions: false })`,
      'Why',
    ],
  ]
  const modules = Object.fromEntries(cases.map(([source], index) => [`m${index}`, source]))
  const { checks, code, output } = await markWithEach(PAGE, modules, ['--wait', '0'])
  for (const [index, [source, text, status = 'failed']] of cases.entries())
    expect(checks[`m${index}`], source).toMatchObject({ status, reason: { text: expect.stringContaining(text) } })
  expect(Object.values(checks).at(-1)).toMatchObject({ actions: [], details: { html: '<pre>&#60;a&#62;</pre>' } })
  expect(output).toMatch(
    /Your page had these errors:\n +• Uncaught ReferenceError: missing is not defined \(index\.html:\d+\)/,
  )
  expect(code).toBe(1)
})

test('dialogs must come as expected', async () => {
  const module = `exports.runTest = api => {
    api.expectDialog('confirm', { message: /^Sure/, response: false, hint: 'Ask first.' })
    api.getElement('button').click()
    api.getElement('button').expectTextContent('false')
  }`
  const button = script => `<button onclick="${script}">false</button>`
  const { outcomes, checks } = await markEachPage(module, {
    good: button("this.textContent = confirm('Sure?')"),
    late: button("setTimeout(() => confirm('Sure?'), 150)"),
    load: `<script>alert('Hello')</script>${button('')}`,
    extra: button("confirm('Sure?'); setTimeout(() => prompt('More?'), 20)"),
    wrong: button("confirm('Really?')"),
    none: button(''),
  })
  const wanted = 'a confirm dialog with a message that matches /^Sure/'
  expect(outcomes).toEqual({
    good: 'passed',
    late: 'passed',
    load: 'failed: Your page showed an alert dialog with the message "Hello", when it was not supposed to.',
    extra: 'failed: Your page showed a prompt dialog with the message "More?", when it was not supposed to.',
    wrong: `failed: Your page showed a confirm dialog with the message "Really?", when it was meant to show ${wanted}.`,
    none: `failed: Your page was meant to show ${wanted}, but it did not.`,
  })
  expect([checks.wrong.hint.text, checks.wrong.actions.length]).toEqual(['Ask first.', 1])
})

test('every kind of navigation fails, and a move within the page does not', async () => {
  const click = script => `<a onclick="${script}">x</a>`
  const pages = {
    link: '<a href="other.html">x</a>',
    blank: '<a href="index.html" target="_blank">x</a>',
    form: `<form></form>${click('document.forms[0].submit()')}`,
    reload: click('location.reload()'),
    timer: click("setTimeout(() => location = '?a', 30)"),
    load: '<a>x</a><script>location.search || location.replace("?b")</script>',
    refresh: '<meta http-equiv="refresh" content="0; url=other.html"><a>x</a>',
    window: click("window.open('index.html')"),
  }
  const allowed = {
    hash: '<a href="#part">x</a>',
    script: '<a href="javascript:void 0">x</a>',
    state: click("history.pushState(0, '', '?c'); location.hash = 'd'"),
    frame: '<iframe name="f"></iframe><a href="none.html" target="f">x</a>',
    stopped: '<a href="other.html" onclick="event.preventDefault()">x</a>',
  }
  const { outcomes } = await markEachPage("exports.runTest = api => api.getElement('a').click()", {
    ...pages,
    ...allowed,
  })
  const each = (names, outcome) => Object.fromEntries(Object.keys(names).map(name => [name, outcome]))
  const failed = 'failed: Your page navigated to a new URL, when it was not supposed to.'
  expect(outcomes).toEqual({ ...each(pages, failed), ...each(allowed, 'passed') })

  const handled = handler => `exports.handleUnexpectedNavigation = api => { ${handler} }
    exports.runTest = api => { try { api.getElement('a').click() } catch {} }`
  const withHandlers = await markWithEach(pages.link, { own: handled("api.fail('Stay')"), silent: handled('') })
  expect(withHandlers.outcomes).toEqual({ own: 'failed: Stay', silent: failed })
})

test('animation frames are held after the first, and advance by exactly as many as are asked for', async () => {
  const module = `exports.INTERCEPT_RAF = true
    exports.runTest = api => {
      const count = api.getElement('p')
      api.getElement('button').click()
      api.wait(50)
      const first = count.getTextContent()
      api.fastForwardRaf(120)
      api.pass(first + ' ' + count.getTextContent())
    }`
  const page = script => `<p>0</p><button>go</button><script>const p = document.querySelector('p'); ${script}</script>`
  const { outcomes } = await markEachPage(module, {
    load: page('requestAnimationFrame(function draw() { p.textContent++; requestAnimationFrame(draw) })'),
    awaited: page('onclick = async () => { for (;;) { await new Promise(requestAnimationFrame); p.textContent++ } }'),
    clock: page(`const start = performance.now()
      requestAnimationFrame(function draw(now) { p.textContent = Math.round(now - start); requestAnimationFrame(draw) })`),
    cancelled: page(`requestAnimationFrame(function draw() {
      const id = requestAnimationFrame(draw); if (++p.textContent === 5) cancelAnimationFrame(id) })`),
  })
  expect(outcomes).toEqual({
    load: 'passed: 1 121',
    awaited: 'passed: 1 121',
    clock: 'passed: 0 2000',
    cancelled: 'passed: 1 5',
  })
})

test('what a module prints arrives while it is still blocked, and Ctrl-C loses no result', async () => {
  const user = project({
    'class/a.html': '<p>',
    'class/b.html': '<p>',
    'check.js': "exports.runTest = api => { console.log('waiting'); api.wait(60000) }",
  })
  const run = user.start(['mark', 'check.js', '--page', 'class/*', '--limit', '90', '--concurrency', '1'])
  await run.shows('[a.html] waiting')
  run.child.kill('SIGINT')
  expect((await run.done).code).toBe(1)
  expect(user.read('marks/marks.csv').match(/The marking was cancelled/g)).toHaveLength(2)
})

test.for([
  [['none.js', '--page', 'a.html'], 'There is no marking module at'],
  [['empty.js', '--page', 'a.html'], 'It exports no runTest function'],
  [['check.js', '--page', 'nothing/*'], 'There is no page at'],
  [['check.js', '--page', 'a.html', '--limit', 'soon'], '"limit" must be a number'],
  [['check.js', '--page', 'a.html', '--allow', 'http://*'], '"allow" must be an address'],
])('mark %j is refused', async ([args, message]) => {
  const user = project({ 'a.html': '', 'empty.js': '', 'check.js': 'exports.runTest = () => {}' })
  expect(await user.cli(['mark', ...args])).toMatchObject({ code: 1, output: expect.stringContaining(message) })
})
