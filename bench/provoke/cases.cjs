// Small apps, each with one test. `planted` names the fault that should expose it; a case without that is sound.
// A page calls `api('name')`, which server.js answers, and `show(id, text)`.
const assert = require('node:assert/strict')
const { randomUUID } = require('node:crypto')

const PROFILE = `<label>Name <input id=field></label><p id=state>Loading</p>
  <script>api('profile').then(({ name }) => { field.value = name; show('state', 'Ready') })</script>`
const DASHBOARD = `<p id=user></p><p id=count>0</p>
  <script>api('profile').then(({ name }) => show('user', name)); api('items').then(all => show('count', all.length))</script>`
const LIST = `<button onclick="api('items').then(all => list.innerHTML = all.map(it => '<li>' + it).join(''))">Load</button><ul id=list></ul>`
const CHAIN = `<p id=user></p><p id=order>none</p><script>
  api('profile').then(async ({ name }) => { show('user', name); show('order', (await api('orders/17')).id); await api('orders/18'); document.body.append('Done') })</script>`
const EDITOR = `<label>Title <input id=field></label><button onclick="show('saved', 'Preview: ' + field.value)">Preview</button><p id=saved></p>
  <p id=state></p><script>api('profile').then(({ name }) => { field.value = name; show('state', 'Ready') })</script>`
const GRAPHQL = `<p id=user>nobody</p><button id=save>Rename</button><p id=said></p><script>
  const ask = query => api('graphql', { query })
  ask('query Viewer { viewer { name } }').then(({ name }) => show('user', name))
  save.onclick = () => ask('mutation Rename { rename }').then(() => show('said', 'Renamed'), () => show('said', 'Failed'))</script>`

const search = (guard, wait = 0) => `<label>Search <input id=box></label><p id=found></p><script>
  let timer
  const find = async text => { const { q } = await api('search?q=' + text); if (${guard ? 'text === box.value' : 'true'}) show('found', 'Results for ' + q + '.') }
  box.oninput = () => { clearTimeout(timer); ${wait ? `timer = setTimeout(find, ${wait}, box.value)` : 'find(box.value)'} }</script>`
const tabs =
  guard => `<button onclick="pick(1)">First</button><button onclick="pick(2)">Second</button><p id=order></p><script>
  let controller
  function pick(id) { ${guard ? 'controller?.abort();' : ''} controller = new AbortController()
    api('orders/' + id, undefined, { signal: controller.signal }).then(({ id }) => show('order', 'Order ' + id), () => {}) }</script>`
const notes = (
  onSave,
  extra = '',
) => `<label>Note <input id=note></label><button id=save>Save</button><p id=said></p><p id=all></p>
  <script>api('notes').then(list => show('all', list.join(', '))); const send = () => api('notes', { text: note.value })
  save.onclick = () => { ${onSave} }; ${extra}</script>`
const CART = `<p>Items: <span id=count>0</span></p><p id=said></p><button id=add>Add</button><button id=drop>Delete</button><script>
  add.onclick = () => { show('count', 1); api('cart', {}, { method: 'PUT' }).then(() => show('said', 'Stored')) }
  drop.onclick = () => api('cart/5', {}, { method: 'DELETE' }).then(() => show('said', 'Deleted'), () => show('said', 'Sorry')).then(() => show('count', 0))</script>`

module.exports = {
  'reads a field after a sleep': {
    planted: 'delays',
    page: PROFILE,
    async test(I) {
      I.wait(0.3)
      assert.equal(await I.grabValueFrom('Name'), 'Kim')
    },
  },
  'waits for one answer and reads another': {
    planted: 'delays',
    page: DASHBOARD,
    async test(I) {
      I.see('Kim')
      assert.equal(await I.grabTextFrom('#count'), '3')
    },
  },
  'counts rows straight after a click': {
    planted: 'delays',
    page: LIST,
    async test(I) {
      I.click('Load')
      assert.equal(await I.grabNumberOfVisibleElements('li'), 3)
    },
  },
  'gives the page one second': {
    planted: 'delays',
    page: PROFILE,
    test: I => I.waitForText('Ready', 1),
  },
  'waits for the first link of a chain': {
    planted: 'delays',
    page: CHAIN,
    async test(I) {
      I.see('Kim')
      assert.equal(await I.grabTextFrom('#order'), '17')
    },
  },
  'types before the form is filled in': {
    planted: 'delays',
    page: EDITOR,
    test(I) {
      I.wait(0.3)
      I.fillField('Title', 'Mine')
      I.see('Ready')
      I.click('Preview')
      I.see('Preview: Mine')
    },
  },
  'a search shows a stale answer': {
    planted: 'order',
    page: search(false),
    test(I) {
      I.fillField('Search', 'a')
      I.appendField('Search', 'b')
      I.see('Results for ab.')
    },
  },
  'a debounced search shows a stale answer': {
    planted: 'order',
    page: search(false, 200),
    test(I) {
      I.fillField('Search', 'tea')
      I.wait(0.4)
      I.appendField('Search', 'pot')
      I.see('Results for teapot.')
    },
  },
  'a tab shows a stale answer': {
    planted: 'order',
    page: tabs(false),
    test(I) {
      I.click('First')
      I.click('Second')
      I.see('Order 2')
    },
  },
  'trusts a toast': {
    planted: 'writes',
    page: notes(`send(); show('said', 'Saved')`),
    test(I) {
      I.fillField('Note', 'Milk')
      I.click('Save')
      I.see('Saved')
    },
  },
  'checks the first write and not the second': {
    planted: 'writes',
    page: CART,
    test(I) {
      I.click('Add')
      I.see('Stored')
      I.click('Delete')
      I.see('Items: 0')
    },
  },
  'does not check a mutation': {
    planted: 'writes',
    page: GRAPHQL,
    test(I) {
      I.see('Kim')
      I.click('Rename')
      I.dontSee('Crashed')
    },
  },

  'checks a field': { page: PROFILE, test: I => I.seeInField('Name', 'Kim') },
  'waits for both answers': {
    page: DASHBOARD,
    test(I) {
      I.see('Kim')
      I.see('3', '#count')
    },
  },
  'waits for the rows': {
    page: LIST,
    async test(I) {
      I.click('Load')
      I.seeNumberOfElements('li', 3)
      assert.deepEqual(await I.grabTextFromAll('li'), ['tea', 'rice', 'salt'])
    },
  },
  'waits for a chain of three in one step': { page: CHAIN, test: I => I.see('Done') },
  'types once the form is filled in': {
    page: EDITOR,
    test(I) {
      I.see('Ready')
      I.fillField('Title', 'Mine')
      I.click('Preview')
      I.see('Preview: Mine')
    },
  },
  'a search drops stale answers': {
    page: search(true),
    test(I) {
      I.fillField('Search', 'tea')
      I.see('Results for tea.')
    },
  },
  'a tab aborts its last request': {
    page: tabs(true),
    test(I) {
      I.click('First')
      I.click('Second')
      I.see('Order 2')
    },
  },
  'waits between two tabs': {
    page: tabs(false),
    test(I) {
      I.click('First')
      I.see('Order 1')
      I.click('Second')
      I.see('Order 2')
    },
  },
  'reloads to see a note, beside a beacon': {
    page: notes(`navigator.sendBeacon('api/events', 'save'); send().finally(() => show('said', 'Sent'))`),
    test(I) {
      const text = randomUUID().slice(0, 8)
      I.fillField('Note', text)
      I.click('Save')
      I.see('Sent')
      I.refreshPage()
      I.see(text, '#all')
    },
  },
  'an app tries a write again, beside a stream': {
    page: notes(`send().catch(send).then(() => show('said', 'Saved'))`, `new EventSource('api/stream')`),
    test(I) {
      I.fillField('Note', 'Milk')
      I.click('Save')
      I.see('Saved')
    },
  },
  'checks a mutation': {
    page: GRAPHQL,
    test(I) {
      I.see('Kim')
      I.click('Rename')
      I.see('Renamed')
    },
  },
  'polls, and reports to another origin': {
    page: `${PROFILE}<script>setInterval(() => api('items'), 150)
      fetch(location.href.replace('127.0.0.1', 'localhost') + 'api/events', { method: 'POST', mode: 'no-cors' })</script>`,
    test: I => I.see('Ready'),
  },
}
