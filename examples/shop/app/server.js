// A small shop to run tests against: a sign-in form, a list of products, a cart, and a JSON API.
import { randomUUID } from 'node:crypto'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'

const PRODUCTS = [
  { id: 1, name: 'Kettle', price: 30 },
  { id: 2, name: 'Teapot', price: 18 },
  { id: 3, name: 'Mug', price: 6 },
]
const PASSWORD = 'tea-time'

const escapeHtml = value => String(value).replace(/[&<>"']/g, character => `&#${character.charCodeAt(0)};`)

const layout = (title, body, { user }) => `<!doctype html>
<html lang="en"><meta charset="utf-8"><title>${title} - Tea Shop</title>
<nav><a href="/">Products</a> <a href="/cart">Cart</a>
${user ? `<span id="user">Signed in as ${escapeHtml(user)}</span>` : '<a href="/login">Sign in</a>'}</nav>
<main><h1>${title}</h1>${body}</main>`

const productList = `<ul>${PRODUCTS.map(
  ({ id, name, price }) =>
    `<li class="product" id="${name.toLowerCase()}"><b>${name}</b> <span class="price">$${price}</span>
    <button onclick="add(${id})">Add to cart</button></li>`,
).join('')}</ul><p role="status" id="status"></p>
<script>
async function add(id) {
  const response = await fetch('/api/cart', { method: 'POST', body: JSON.stringify({ id }) })
  document.querySelector('#status').textContent = 'Items in cart: ' + (await response.json()).items.length
}
</script>`

const loginForm = error => `<form method="post" action="/login"><p class="error">${error}</p>
<label>Email <input name="email"></label> <label>Password <input name="password" type="password"></label>
<button>Continue</button></form>`

const cartOf = ({ items }) => ({ items, total: items.reduce((sum, item) => sum + item.price, 0) })

async function respond(request, response, session) {
  const page = (title, body) =>
    response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end(layout(title, body, session))
  const json = (status, data) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(data))

  switch (`${request.method} ${request.url.split('?')[0]}`) {
    case 'GET /':
      return page('Products', productList)
    case 'GET /login':
      return page('Sign in', loginForm(''))
    case 'POST /login': {
      const form = new URLSearchParams(await text(request))
      if (form.get('password') !== PASSWORD) return page('Sign in', loginForm('Wrong email or password'))
      session.user = form.get('email')
      return response.writeHead(303, { location: '/' }).end()
    }
    case 'GET /cart': {
      const { items, total } = cartOf(session)
      const list = items.map(({ name }) => `<li>${name}</li>`).join('')
      return page(
        'Cart',
        items.length > 0 ? `<ul>${list}</ul><p id="total">Total: $${total}</p>` : '<p>Your cart is empty</p>',
      )
    }
    case 'GET /api/products':
      return json(200, PRODUCTS)
    case 'POST /api/cart': {
      const { id } = JSON.parse(await text(request))
      const product = PRODUCTS.find(each => each.id === id)
      if (!product) return json(404, { error: 'No such product' })
      session.items.push(product)
      return json(200, cartOf(session))
    }
    default:
      return json(404, { error: 'Not found' })
  }
}

/** Starts the shop on a loopback port, by default a free one. */
export async function startShop(port = 0) {
  const sessions = new Map()
  const server = createServer((request, response) => {
    const id = /\bsession=([\w-]+)/.exec(request.headers.cookie ?? '')?.[1] ?? randomUUID()
    if (!sessions.has(id)) sessions.set(id, { items: [] })
    response.setHeader('set-cookie', `session=${id}; Path=/`)
    respond(request, response, sessions.get(id)).catch(error => response.writeHead(400).end(error.message))
  })
  await new Promise((resolve, reject) => server.once('error', reject).listen(port, '127.0.0.1', resolve))
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close() {
      server.closeAllConnections()
      return new Promise(resolve => server.close(resolve))
    },
  }
}
