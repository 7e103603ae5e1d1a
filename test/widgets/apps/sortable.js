import Sortable from 'sortablejs'

const app = document.querySelector('#app')
app.innerHTML = `<style>li { height: 40px; margin: 4px; background: #eee } ul { min-height: 60px; width: 200px }</style>
  <ul id="todo"><li>Wash</li><li>Cook</li><li>Shop</li><li>Read</li></ul><ul id="done"></ul>`
const lists = [...app.querySelectorAll('ul')]
const onEnd = () => {
  for (const list of lists) window.received[list.id] = [...list.children].map(item => item.textContent).join()
}
const { demo } = app.dataset
const settings = { group: 'all', animation: 150, forceFallback: demo !== 'native', delay: demo === 'delayed' ? 250 : 0 }
for (const list of lists) Sortable.create(list, { ...settings, onEnd })
