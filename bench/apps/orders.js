// A React app with a table of 2,000 rows. Each request for data takes 50 ms, and its editor slides in.
import { join } from 'node:path'
import { setTimeout as delay } from 'node:timers/promises'
import { build } from 'esbuild'
import { serve, WITNESS } from './serve.js'

const CITIES = ['Lisbon', 'Nairobi', 'Osaka', 'Quito', 'Tromso']
const ORDERS = Array.from({ length: 2000 }, (_, index) => ({
  id: 1001 + index,
  customer: `Customer ${(index * 7) % 400}`,
  city: CITIES[index % CITIES.length],
  total: (((index * 7919) % 50_000) / 100).toFixed(2),
  status: 'Open',
}))

const PAGE = `<!doctype html><html lang="en"><title>Orders</title><link rel="icon" href="data:,">
<style>
body { font: 14px sans-serif; margin: 1rem }
td, th { padding: 4px 12px; text-align: left }
aside { position: fixed; inset: 0 0 0 auto; width: 320px; padding: 1rem; background: #eee;
  transform: translateX(100%); transition: transform 200ms ease-out }
aside.open { transform: none }
</style><div id="root"></div><script>${WITNESS}</script><script src="/app.js"></script>`

const json = value => delay(50, { type: 'application/json', body: JSON.stringify(value) })

/** `modules` is the folder that holds React. */
export async function startOrders(modules) {
  const { outputFiles } = await build({
    entryPoints: [join(import.meta.dirname, 'orders-page.jsx')],
    alias: { react: join(modules, 'react'), 'react-dom': join(modules, 'react-dom') },
    bundle: true,
    minify: true,
    jsx: 'automatic',
    // The repository's tsconfig.json would compile JSX for preact.
    tsconfigRaw: {},
    write: false,
  })
  return serve({
    'GET /'({ user, note }) {
      note(user ? `visit as ${user}` : 'visit')
      return { body: PAGE, headers: { 'set-cookie': 'user=clerk' } }
    },
    'GET /app.js': () => ({ type: 'text/javascript', body: outputFiles[0].text }),
    'GET /api/orders': () => json(ORDERS),
    'GET /api/order'({ url, note }) {
      const id = Number(url.searchParams.get('id'))
      note(`open ${id}`)
      return json(ORDERS.find(order => order.id === id) ?? null)
    },
    'POST /api/order'({ form, note }) {
      note(`save ${form.id} ${form.note} ${form.status} ${form.urgent}`)
      return json({ id: Number(form.id), status: form.status })
    },
  })
}
