import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { LOG } from './site'

export default it => {
  it(
    'text fields',
    `<input id="a" value="old"><textarea id="t">old</textarea><input id="n" type="number" value="1"><input id="e" type="email" value="a@b">
     <input id="ro" readonly><input id="off" disabled><p id="p">text</p><form id="f"><input name="x"></form><input name="x" id="outer">`,
    async ({ I, fails }) => {
      await I.fillField('#a', 'new')
      await I.appendField('#a', 'er')
      await I.fillField('#t', 'one\r\ntwo\tthree')
      await I.appendField('#t', '!')
      await I.fillField('#n', 42)
      await I.appendField('#e', '.c')
      await I.fillField('x', 'in', '#f')
      expect(await I.grabValueFromAll('#a, #t, #n, #e, [name=x]')).toEqual([
        'newer',
        'one\ntwo\tthree!',
        '42',
        'a@b.c',
        'in',
        '',
      ])
      await I.seeInField('#a', 'ewe')
      await I.dontSeeInField('#a', 'old')
      await I.dontSeeInField('#a', '')
      await fails.seeInField('#a', '', /expected fields by #a to include ""/)
      await fails.dontSeeInField('#a', 'new', /not to include "new"/)
      await I.clearField('#a')
      await I.seeInField('#a', '')

      await fails.fillField('#ro', 'x', /is read-only/)
      await fails.appendField('#off', 'x', /is disabled/)
      await fails.clearField('#p', /it is not editable/)
      await fails.fillField('#a', undefined, /needs a text/)
      await fails.dontSeeInField('#none', 'x', /was not found/)
      await fails.grabValueFrom('#none', /Field "#none" was not found/)
      await fails.grabValueFromAll('#a[', /not a valid CSS/)
    },
  )

  it(
    'typing is trusted, with key events in order, in any script',
    `<input>${LOG}<script>for (const type of ['keydown', 'input', 'keyup', 'change'])
       addEventListener(type, event => log(event.isTrusted && type + (event.key ?? '')))</script>`,
    async ({ I }) => {
      await I.fillField({ css: 'input' }, 'aЯ')
      await I.blur({ css: 'input' })
      await I.seeTextEquals('keydowna input keyupa keydownЯ input keyupЯ change', '#log')
    },
  )

  it(
    'instantFill sends no keys',
    `<input value="old">${LOG}<script>addEventListener('keydown', event => log(event.key))</script>`,
    async ({ I }) => {
      await I.fillField({ css: 'input' }, 'whole text')
      await I.seeInField({ css: 'input' }, 'whole text')
      await I.seeTextEquals('Backspace', '#log')
    },
    { options: { instantFill: true }, needs: 'insertText' },
  )

  it(
    'a page that moves the focus in a timer gets each key in its turn',
    `<input maxlength="1"><input maxlength="1"><input maxlength="1"><input maxlength="1">
     <script>addEventListener('input', event => setTimeout(() => event.target.nextElementSibling.focus()))</script>`,
    async ({ I }) => {
      await I.fillField({ css: 'input' }, '1234')
      expect(await I.grabValueFromAll({ css: 'input' })).toEqual(['1', '2', '3', '4'])
    },
  )

  it(
    "one field's suggestions do not keep the next from being filled",
    `<input id="town" onfocus="list.hidden = false" onblur="list.hidden = true"><div style="position: relative"><input id="street">
     <ul id="list" hidden style="position: absolute; inset: -5px; margin: 0"></ul></div>`,
    async ({ I }) => {
      await I.fillField('#town', 'York')
      await I.fillField('#street', 'Mill Lane')
      await I.seeInField('#street', 'Mill Lane')
    },
    { engine: true },
  )

  it(
    'date, colour and range inputs',
    `<input id="d" type="date"><input id="t" type="time"><input id="c" type="color"><input id="r" type="range" max="10">${LOG}
     <script>for (const type of ['input', 'change']) addEventListener(type, event => log(type + ':' + event.target.id))</script>`,
    async ({ I, fails }) => {
      await I.fillField('#d', '2024-03-15')
      await I.seeTextEquals('input:d change:d', '#log')
      await I.fillField('#t', '13:45')
      await I.fillField('#c', '#FF8800')
      await I.fillField('#r', 7)
      await fails.fillField('#r', 70, /does not accept that value as a range/)
      await fails.fillField('#d', 'tomorrow', /does not accept that value as a date/)
      await fails.fillField('#d', '2024-13-45', /does not accept that value as a date/)
      expect(await I.grabValueFromAll({ css: 'input' })).toEqual(['2024-03-15', '13:45', '#ff8800', '7'])
      await I.clearField('#d')
      await I.seeInField('#d', '')
    },
  )

  it(
    'editable elements and rich editors',
    `<div id="e" contenteditable aria-label="Body"><p>old <b>text</b></p></div><div id="wrap"><b>Tools</b><div contenteditable>old</div></div>
     <div id="framed"><iframe srcdoc="<body contenteditable>old"></iframe></div>`,
    async ({ I, within }) => {
      await I.fillField('Body', 'new')
      await I.appendField('Body', ' end')
      await I.seeTextEquals('new end', '#e')
      await I.seeInField('Body', 'new')
      await I.fillField('#wrap', 'inner')
      await I.seeTextEquals('Tools inner', '#wrap')
      await I.fillField('#framed', 'in a frame')
      await within({ frame: 'iframe' }, () => I.seeTextEquals('in a frame'))
    },
  )

  it(
    'selects',
    `<label>Size <select id="s"><option value="">-</option><option value="m">Medium&nbsp;fit</option><optgroup label="g"><option value="2">Large</option></optgroup>
       <option disabled>Huge</option></select></label><select id="many" multiple><option>a</option><option>b</option><option>c</option></select>
     <p id="p">x</p>${LOG}<script>addEventListener('change', event => log(event.target.value))</script>`,
    async ({ I, fails }) => {
      await I.selectOption('Size', 'Medium fit')
      await I.seeInField('Size', 'm')
      await I.selectOption('Size', 2)
      await I.seeInField('Size', 'Large')
      await I.dontSeeInField('Size', 'Medium')
      await I.seeTextEquals('m 2', '#log')
      await I.selectOption('#many', ['a', 'c'])
      expect(await I.grabTextFromAll('#many :checked')).toEqual(['a', 'c'])
      await fails.selectOption('Size', 'Lrage', /has no option "Lrage"\nOptions\n"Large"/)
      await fails.selectOption('Size', 'Huge', /is disabled/)
      await fails.selectOption('Size', ['m', '2'], /takes only one option/)
      await fails.selectOption('#p', 'a', /not a <select>/)
    },
  )

  it(
    'lists that are built of ARIA roles',
    `<button role="combobox" aria-label="Town" aria-controls="towns" onclick="setTimeout(() => towns.hidden = false, 150)">-</button>
     <ul id="towns" role="listbox" hidden onclick="log(event.target.textContent); this.hidden = true"><li role="option">York Hill</li><li role="option">York</li></ul>
     <div role="radiogroup" aria-label="Pace" onclick="log(event.target.textContent)"><b role="radio">Slow</b> <b role="radio">Fast</b></div>${LOG}`,
    async ({ I }) => {
      await I.selectOption('Town', 'York')
      await I.selectOption('Pace', 'Fast')
      await I.seeTextEquals('York Fast', '#log')
    },
    { engine: true },
  )

  it(
    'checkboxes, radio buttons and switches',
    `<label><input type="checkbox" id="ten"> Item 10</label><label><input type="checkbox" id="one" value="yes"> Item 1</label>
     <input type="radio" name="c" value="red" id="red"><label for="red">Red</label><input type="radio" name="c" value="blue">
     <input type="checkbox" id="styled" hidden><label for="styled">I accept <a href="/never">the very long terms and conditions</a></label>
     <span style="position: relative"><input type="checkbox" id="under"><label for="under" style="position: absolute; inset: -5px">Under</label></span>
     <div role="switch" aria-checked="false" aria-label="Dark" onclick="this.ariaChecked = this.ariaChecked !== 'true'">o</div>
     <input type="checkbox" id="off" disabled>`,
    async ({ I, fails }) => {
      for (const label of ['Item 1', 'Item 1', 'Red', 'blue', 'I accept', 'Under', 'Dark']) await I.checkOption(label)
      expect(await I.grabAttributeFromAll(':checked', 'id')).toEqual(['one', null, 'styled', 'under'])
      await I.seeCheckboxIsChecked('Dark')
      await I.dontSeeCheckboxIsChecked('Item 10')
      await I.seeInField('c', 'blue')
      await I.seeInField('#one', true)
      await I.seeInField('#ten', false)
      await fails.dontSeeCheckboxIsChecked('Item 1', /not to be checked/)
      for (const label of ['Item 1', 'Item 1', 'Dark']) await I.uncheckOption(label)
      expect(await I.grabCheckedElementStatus('Dark')).toBe(false)
      await fails.seeCheckboxIsChecked('Item 1', /expected checkable Item 1 to be checked/)
      await fails.checkOption('#off', /is disabled/)
      for (const step of ['uncheckOption', 'dontSeeCheckboxIsChecked', 'grabCheckedElementStatus']) {
        await fails[step]('Nothing', /Checkbox or radio "Nothing" was not found/)
      }
    },
  )

  it(
    'uploads, to a hidden input or a drop zone',
    `<label>Files <input type="file" multiple hidden onchange="show(this.files)"></label>
     <div id="zone" ondrop="event.preventDefault(); show(event.dataTransfer.files)">Drop here</div>${LOG}
     <script>async function show(files) { for (const file of [...files]) log([file.name, file.type, await file.text()]) }</script>`,
    async ({ I, fails, folder }) => {
      writeFileSync(join(folder, 'a.txt'), 'first')
      writeFileSync(join(folder, 'b.json'), '2')
      await I.attachFile('Files', ['a.txt', join(folder, 'b.json')])
      await I.seeTextEquals('a.txt,text/plain,first b.json,application/json,2', '#log')
      await I.attachFile('#zone', 'a.txt')
      await I.see(',2 a.txt,text/plain,first')
      await fails.attachFile('Files', 'none.txt', /none\.txt can not be found/)
      await fails.fillField('Files', 'a.txt', /takes no text/)
    },
  )
}
