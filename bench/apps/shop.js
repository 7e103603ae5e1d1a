// A small server-rendered app: sign in, fill in a profile, keep a list.
import { serve, WITNESS } from './serve.js'

const asText = text => text.replace(/[&<"]/g, char => `&#${char.charCodeAt(0)};`)

const page = (title, main) => ({
  body: `<!doctype html><html lang="en"><title>${title}</title><link rel="icon" href="data:,">
<link rel="stylesheet" href="/style.css"><script src="/app.js"></script>
<nav><a href="/profile">Profile</a> <a href="/list">List</a></nav><main><h1>${title}</h1>${main}</main>`,
})

const field = (id, label, type = 'text') =>
  `<p><label for="${id}">${label}</label> <input id="${id}" name="${id}" type="${type}"></p>`

const cached = (type, body) => () => ({ type, body, headers: { 'cache-control': 'max-age=3600' } })
const redirect = (location, headers) => ({ status: 303, headers: { location, ...headers } })

const SCRIPT = `${WITNESS}
addEventListener('formdata', event => {
  event.formData.set('witness', JSON.stringify(witness))
  witness.keys = 0
})
addEventListener('submit', async event => {
  if (event.target.id !== 'add') return
  event.preventDefault()
  const body = new URLSearchParams(new FormData(event.target))
  event.target.reset()
  const response = await fetch('/list', { method: 'POST', body })
  const list = document.querySelector('ul')
  list.appendChild(document.createElement('li')).textContent = await response.text()
  document.querySelector('#count').textContent = list.children.length + ' on the list'
})`

export const startShop = () =>
  serve({
    'GET /style.css': cached('text/css', 'body { font: 16px sans-serif; margin: 2rem } label { margin-right: 1rem }'),
    'GET /app.js': cached('text/javascript', SCRIPT),
    'GET /login'({ user, note }) {
      note(user ? `visit as ${user}` : 'visit')
      const fields = field('email', 'Email') + field('password', 'Password', 'password')
      return page('Members', `<form method="post">${fields}<button>Sign in</button></form>`)
    },
    'POST /login'({ form, note }) {
      note(`sign in ${form.email} ${form.password}`)
      return redirect('/profile', { 'set-cookie': `user=${encodeURIComponent(form.email)}` })
    },
    'GET /profile': ({ user }) =>
      page(
        `Welcome, ${asText(user)}`,
        `<form method="post">${field('name', 'Full name')}
<p><label for="country">Country</label> <select id="country" name="country">
<option>Chile<option>Japan<option>Kenya<option>Norway</select></p>
${field('terms', 'I accept the terms', 'checkbox')}<button>Save</button></form>`,
      ),
    'POST /profile'({ form, user, note }) {
      note(`profile ${user} ${form.name} ${form.country} ${form.terms}`)
      return redirect('/list')
    },
    'GET /list': () =>
      page(
        'Your list',
        `<form id="add">${field('item', 'Item')}<button>Add</button></form><ul></ul><p id="count"></p>`,
      ),
    'POST /list'({ form, user, note }) {
      note(`add ${user} ${form.item}`)
      return { type: 'text/plain', body: form.item }
    },
  })
