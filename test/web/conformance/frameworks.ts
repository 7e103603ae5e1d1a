import { buildSync } from 'esbuild'
import { expect } from 'vitest'
import { locate } from '../../../dist/web/locators/locator.js'

function appPage(site, code) {
  const { outputFiles } = buildSync({
    stdin: { contents: code, loader: 'jsx', resolveDir: import.meta.dirname },
    bundle: true,
    write: false,
    keepNames: true,
    jsx: 'automatic',
    // The repository's tsconfig.json would compile JSX for preact.
    tsconfigRaw: {},
    alias: { vue: 'vue/dist/vue.esm-bundler.js' },
    define: { 'process.env.NODE_ENV': '"production"' },
  })
  return site.add(`<div id="app"></div><script src="${site.addScript(outputFiles[0].text)}"></script>`)
}

const REACT = `
  import { memo, useEffect, useState } from 'react'
  import { createRoot } from 'react-dom/client'
  const TodoItem = memo(function TodoItem({ todo }) {
    const [done, setDone] = useState(false)
    return <li><label><input type="checkbox" checked={done} onChange={event => setDone(event.target.checked)} />{todo.title}</label></li>
  })
  const Pair = () => <><dt>a</dt><dd>b</dd></>
  function Receipt({ count }) {
    const [text, setText] = useState('Loading')
    useEffect(() => { fetch('/text?delay=120&say=Saved+' + count).then(it => it.text()).then(setText) }, [count])
    return <p id="receipt">{text}</p>
  }
  function App() {
    const [form, setForm] = useState({ title: 'old', size: 's', day: '', level: '1' })
    const [todos, setTodos] = useState([])
    const bind = name => ({ name, value: form[name], onChange: ({ target }) => setForm({ ...form, [name]: name === 'title' ? target.value.toUpperCase() : target.value }) })
    const add = async event => { event.preventDefault(); await fetch('/text?delay=120'); setTodos([...todos, { title: form.title }]) }
    return <form onSubmit={add}>
      <label>Title <input {...bind('title')} /></label><select {...bind('size')}><option>s</option><option>l</option></select>
      <input type="date" {...bind('day')} /><input type="range" {...bind('level')} /><button>Add</button>
      <output>{Object.values(form).join()}</output><dl><Pair /></dl>
      <ul>{todos.map(todo => <TodoItem key={todo.title} todo={todo} />)}</ul>{todos.length > 0 && <Receipt count={todos.length} />}
    </form>
  }
  createRoot(document.querySelector('#app')).render(<App />)`

const VUE = `
  import { createApp } from 'vue'
  const UserCard = { name: 'UserCard', props: ['user'], template: '<p>{{ user.name }}</p>' }
  createApp({
    components: { UserCard },
    data: () => ({ name: '' }),
    template: '<input v-model="name"><main><UserCard v-for="it in [name, 2]" :user="{ name: it }" /></main>',
  }).mount('#app')`

export default it => {
  it(
    'a React app',
    null,
    async ({ I, fails, site, within }) => {
      await I.amOnPage(appPage(site, REACT))
      await I.fillField('Title', 'milk')
      await I.selectOption('size', 'l')
      await I.fillField('day', '2024-03-15')
      await I.fillField('level', 80)
      expect(await I.grabTextFrom('output')).toBe('MILK,l,2024-03-15,80')
      await I.click('Add')
      expect(await I.grabTextFromAll('#receipt')).toEqual(['Saved 1'])
      await I.clearField('Title')
      await I.appendField('Title', 'eggs')
      await I.pressKey('Enter')
      await I.dontSee('Saved 1')

      await I.seeNumberOfElements({ react: 'TodoItem' }, 2)
      await I.checkOption({ css: 'input' }, { react: 'todo-item', props: { todo: { title: 'EGGS' } } })
      expect(await I.grabTextFromAll({ react: 'App TodoItem', state: true })).toEqual(['EGGS'])
      expect(await I.grabTextFromAll({ react: 'Pair' })).toEqual(['a', 'b'])
      await within('dl', () => I.dontSeeElement({ react: 'TodoItem' }))
      await I.see('MILK', locate({ react: 'TodoItem' }).first())
      await fails.seeElement(
        { react: 'TodoItem', props: { todo: { title: 'HAM' } } },
        /\{react: TodoItem, props: .*HAM/,
      )
    },
    { engine: true },
  )

  it('a Vue app', null, async ({ I, site }) => {
    await I.amOnPage(appPage(site, VUE))
    await I.fillField({ css: 'input' }, 'Ada')
    expect(await I.grabTextFromAll({ vue: 'user-card' })).toEqual(['Ada', '2'])
    expect(await I.grabTextFromAll({ vue: 'UserCard', props: { user: { name: 2 } } })).toEqual(['2'])
  })
}
