// Form actions prove their effect.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { LOG } from './site'

const engine = { engine: true }

/** `list(box, names, choose)` makes a combobox open a list of those names. */
const LIST = `<script>function list(box, names, choose) {
  const popup = document.body.appendChild(Object.assign(document.createElement('ul'), { role: 'listbox', hidden: true }))
  const show = open => { popup.hidden = !open; box.ariaExpanded = open }
  popup.innerHTML = names.map(name => '<li role="option" aria-selected="false">' + name).join('')
  popup.onclick = ({ target }) => { choose(target.closest('li')); if (!popup.ariaMultiSelectable) show(false) }
  box.onclick = () => show(true)
  addEventListener('keydown', ({ key }) => key === 'Escape' && show(false))
  return popup
}</script>`

export default it => {
  it(
    'no key goes to an element that takes the focus',
    `<input id="pin" type="password" oninput="value.length > 2 && chat.focus()"><input id="chat">
     <input id="once" oninput="value.length === 2 && !window.done && (window.done = true, chat.focus())">`,
    async ({ I, fails }) => {
      const error = await fails.fillField('#pin', 'sesame', /the focus moved to <input id="chat">/)
      expect(error.code).toBe('NO_EFFECT')
      await I.appendField('#once', 'whole')
      expect(await I.grabValueFromAll('#chat, #once')).toEqual(['', 'whole'])
    },
  )

  it(
    'keys wait for a timer that only a later key sets',
    `<input oninput="/^(\\d\\d-)?\\d\\d$/.test(value) && setTimeout(() => value += '-')">`,
    async ({ I }) => {
      await I.fillField({ css: 'input' }, '112233')
      expect(await I.grabValueFrom({ css: 'input' })).toBe('11-22-33')
      await I.clearField({ css: 'input' })
      await I.type('445566')
      expect(await I.grabValueFrom({ css: 'input' })).toBe('44-55-66')
    },
  )

  it(
    'fields that refill, correct or keep their text',
    `<input id="least" value="30" oninput="value = Math.max(value, 10)"><input id="named" value="a" oninput="value ||= 'Untitled'">
     <input id="frozen" value="ice" oninput="value = 'ice'"><input id="wiped" onkeyup="value === 'soon' && setTimeout(() => value = '')">
     <input id="day" type="date" onchange="value = ''"><button id="button">Go</button>`,
    async ({ I, fails }) => {
      await I.fillField('#least', 15)
      await I.fillField('#named', 'Plan')
      expect(await I.grabValueFromAll('#least, #named')).toEqual(['15', 'Plan'])
      await fails.clearField('#named', /it holds "Untitled"/)
      await fails.fillField('#frozen', 'water', /it holds "ice"/)
      await fails.fillField('#wiped', 'soon', /it is empty/)
      await fails.fillField('#day', '2030-01-02', /it is empty/)
      await fails.fillField('#button', 'x', /it took no key/)
    },
    engine,
  )

  it(
    'what a page may do with keys',
    `<input id="digits" value="9" oninput="value = value.replace(/\\D/g, '')"><input id="short" maxlength="2">
     <input id="dial" value="+44 " oninput="value.startsWith('+44 ') || (value = '+44 ')">
     <input id="tags" onkeyup="value.endsWith(',') && (log(value), value = '')">
     <textarea id="chat" onkeydown="if (event.key === 'Enter') { log(value); value = ''; return false }"></textarea>
     <input id="user" onkeydown="event.key === 'Enter' && word.focus()"><input id="word">
     <p id="redrawn" oninput="const { value } = this.firstChild; this.innerHTML = '<input>'; this.firstChild.focus(); this.firstChild.value = value"><input></p>${LOG}`,
    async ({ I }) => {
      const typed = {
        digits: 'abc',
        short: 'long',
        dial: '20',
        tags: 'a,b,',
        chat: 'hi\nthere\n',
        user: 'ann\npw',
        redrawn: 'new',
      }
      for (const [id, text] of Object.entries(typed)) await I.fillField(`#${id}`, text)
      expect(await I.grabValueFromAll({ css: 'input' })).toEqual(['', 'lo', '+44 20', '', 'ann', 'pw', 'new'])
      await I.seeTextEquals('a, b, hi there', '#log')
    },
    engine,
  )

  it(
    'what an editor adds to typed text is taken out again',
    `<textarea onkeydown="if (event.key === 'Enter') { setRangeText('\\n  ', selectionStart, selectionEnd, 'end'); return false }"></textarea>
     <input oninput="event.data === '(' && setRangeText(')')">`,
    async ({ I }) => {
      await I.fillField({ css: 'textarea' }, 'a\nb')
      await I.appendField({ css: 'textarea' }, '\nc')
      await I.fillField({ css: 'input' }, 'f(x)')
      expect(await I.grabValueFromAll('textarea, input')).toEqual(['a\nb\nc', 'f(x)'])
    },
  )

  it(
    'a frame that takes the focus gets no keys to keep',
    `<input id="pin" oninput="value.length === 2 && frames[0].document.querySelector('input').focus()"><iframe srcdoc="<input>"></iframe>`,
    async ({ I, fails }) => {
      await fails.fillField('#pin', 'sesame', /the focus moved to <iframe>/)
      expect(await I.executeScript(() => frames[0].document.querySelector('input').value)).toBe('')
    },
  )

  it(
    'a list that has options only once it is searched',
    `<label>Town <input role="combobox" aria-controls="found"
       oninput="found.innerHTML = ''; fetch('/text?delay=150&say=' + value).then(it => it.text()).then(name => found.innerHTML = '<li role=option>' + name)"></label>
     <ul id="found" role="listbox" onclick="log(this.textContent); this.innerHTML = ''"></ul>${LOG}`,
    async ({ I }) => {
      await I.selectOption('Town', 'York')
      await I.seeTextEquals('York', '#log')
    },
    engine,
  )

  it(
    'sliders',
    `<b role="slider" tabindex="0" aria-label="Price" aria-valuenow="0" aria-valuemax="5000"
       onkeydown="this.ariaValueNow -= { ArrowUp: -2, ArrowDown: 2, PageUp: -500, PageDown: 500 }[event.key] ?? 0">o</b>`,
    async ({ I, fails }) => {
      await I.fillField('Price', 1010)
      expect(await I.grabValueFrom('Price')).toBe('1010')
      await fails.fillField('Price', 1015, /it stops at 101[46]/)
    },
    engine,
  )

  it(
    'boxes that refuse, go away, start mixed or are drawn by something else',
    `<style>#drawn + label::after { content: 'x'; position: absolute; width: 20px }</style>
     <p><input type="checkbox" id="drawn" hidden><label for="drawn"></label></p><br>
     <label><input type="checkbox" onchange="setTimeout(() => checked = false)">Reset</label>
     <p><input type="checkbox" class="todo" value="1" onchange="this.remove()"><input type="checkbox" class="todo" value="2"></p>
     <label><input type="checkbox" id="all">All</label><script>all.indeterminate = true</script>
     <p id="wrapper"><b role="menuitemradio" aria-checked="false" onclick="this.ariaChecked = true">Wide</b></p>`,
    async ({ I, fails }) => {
      for (const box of ['#drawn', '.todo', '#wrapper']) await I.checkOption(box)
      await I.uncheckOption('All')
      await I.seeCheckboxIsChecked('Wide')
      expect(await I.grabAttributeFromAll(':checked, :indeterminate', 'id')).toEqual(['drawn'])
      await fails.checkOption('Reset', /it is not checked after the click/)
    },
    engine,
  )

  it(
    'a select that the page sets back, and a menu of actions',
    `<select id="plan" onchange="value = 'Free'"><option>Free<option>Gold</select>
     <select id="do" onchange="log(value); value = ''"><option value="">Actions<option>Archive</select>${LOG}`,
    async ({ I, fails }) => {
      await fails.selectOption('#plan', 'Gold', /it went back to "Free"/)
      await I.selectOption('#do', 'Archive')
      await I.seeTextEquals('Archive', '#log')
    },
    engine,
  )

  it(
    'a part of a label chooses an option only on Playwright',
    '<select><option>Tea (small)<option>Tea (large)<option>Milk (cold)</select>',
    async ({ I, fails, helper }) => {
      await fails.selectOption({ css: 'select' }, 'Tea', /has no option "Tea"/)
      if (helper.constructor.name !== 'Playwright')
        return fails.selectOption({ css: 'select' }, 'Milk', /has no option/)
      await I.selectOption({ css: 'select' }, 'Milk')
      await I.seeInField({ css: 'select' }, 'Milk (cold)')
    },
  )

  it(
    'ARIA lists take whole names, prove the choice and close',
    `<button role="combobox" id="town">Leeds</button><button role="combobox" id="stuck">Leeds</button><button role="combobox" id="days">-</button>
     <div><select id="own" hidden><option value="l">Leeds<option value="y">York</select><button role="combobox" id="dress">Leeds</button></div>
     ${LIST}<script>
       list(town, ['Leeds', '<b>York</b> Hill', '<div>Bath</div><div>Somerset</div>'], item => town.textContent = item.firstChild.textContent)
       list(stuck, ['Leeds', 'York'], () => {})
       list(dress, ['Leeds', 'York'], item => dress.textContent = item.textContent)
       list(days, ['Mon', 'Tue'], item => item.ariaSelected = item.ariaSelected !== 'true').ariaMultiSelectable = true
     </script>`,
    async ({ I, fails }) => {
      await fails.selectOption('#town', 'York', /has no option "York"\nOptions\n"York Hill"/)
      await I.selectOption('#town', 'Bath')
      await I.seeInField('#town', 'Bath')
      await fails.selectOption('#town', ['Bath', 'Leeds'], /takes only one option/)
      await fails.selectOption('#stuck', 'York', /it shows "Leeds" after the click/)
      await I.selectOption('#days', 'Tue')
      await I.selectOption('#days', ['Mon', 'Tue'])
      await I.selectOption('#own', 'y')
      expect(await I.grabValueFrom('#dress')).toBe('York')
      await I.dontSeeElement('[role=listbox]')
      expect(await I.grabTextFromAll('[aria-selected=true]')).toEqual(['Mon', 'Tue'])
    },
    engine,
  )

  it(
    'files go to the picker that a click opens, and a drop that nothing takes fails',
    `<button onclick="Object.assign(document.createElement('input'), { type: 'file', onchange: show }).click()">Browse</button>
     <b id="late" onclick="setTimeout(() => kept.showPicker(), 150)">Photo</b><input id="kept" type="file" hidden onchange="show(event)">
     <p id="plain">Text</p>${LOG}
     <script>function show({ target }) { log(target.files[0].name) }; ondragover = ondrop = event => event.preventDefault()</script>`,
    async ({ I, fails, folder }) => {
      for (const name of ['a.txt', 'b.txt']) writeFileSync(join(folder, name), name)
      await I.attachFile('Browse', 'a.txt')
      await I.attachFile('#late', 'b.txt')
      await fails.attachFile('#plain', 'a.txt', /nothing took the drop/)
      for (const field of ['Browse', '#kept']) await fails.attachFile(field, ['a.txt', 'b.txt'], /takes only one file/)
      await I.seeTextEquals('a.txt b.txt', '#log')
    },
  )
}
