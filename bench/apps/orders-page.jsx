import { memo, useCallback, useEffect, useState } from 'react'
import { createRoot } from 'react-dom/client'

const get = (url, options) => fetch(url, options).then(response => response.json())

const Row = memo(({ order, onEdit }) => (
  <tr>
    <td>{order.id}</td>
    <td>{order.customer}</td>
    <td>{order.city}</td>
    <td>{order.total}</td>
    <td>{order.status}</td>
    <td>
      <button type="button" id={`edit-${order.id}`} onClick={() => onEdit(order.id)}>
        Edit {order.id}
      </button>
    </td>
  </tr>
))

function Editor({ order, onSaved }) {
  const [note, setNote] = useState('')
  async function save(event) {
    event.preventDefault()
    const body = new URLSearchParams(new FormData(event.target))
    body.set('witness', JSON.stringify(window.witness))
    window.witness.keys = 0
    onSaved(await get('/api/order', { method: 'POST', body }))
  }
  return (
    <form onSubmit={save}>
      <h2>Editing order {order.id}</h2>
      <input type="hidden" name="id" value={order.id} />
      <p>
        <label htmlFor="note">Note</label>
        <input id="note" name="note" value={note} onChange={event => setNote(event.target.value)} />
      </p>
      <p>
        <label htmlFor="status">New status</label>
        <select id="status" name="status" defaultValue={order.status}>
          <option>Open</option>
          <option>Packed</option>
          <option>Shipped</option>
        </select>
      </p>
      <p>
        <label htmlFor="urgent">Urgent</label>
        <input id="urgent" name="urgent" type="checkbox" />
      </p>
      <button type="submit" id="save">
        Save
      </button>
    </form>
  )
}

function App() {
  const [orders, setOrders] = useState([])
  const [search, setSearch] = useState('')
  const [editing, setEditing] = useState(null)
  const [message, setMessage] = useState('')
  useEffect(() => void get('/api/orders').then(setOrders), [])
  const edit = useCallback(id => get(`/api/order?id=${id}`).then(setEditing), [])
  function saved({ id, status }) {
    setOrders(all => all.map(order => (order.id === id ? { ...order, status } : order)))
    setMessage(`Order ${id} is now ${status}`)
    setEditing(null)
  }
  const shown = orders.filter(order => order.city.includes(search))
  return (
    <>
      <h1>Orders</h1>
      <label htmlFor="search">Filter by city</label>
      <input id="search" value={search} onChange={event => setSearch(event.target.value)} />
      <p id="count">Showing {shown.length} orders</p>
      <p id="message" role="status">
        {message}
      </p>
      <table>
        <tbody>
          {shown.map(order => (
            <Row key={order.id} order={order} onEdit={edit} />
          ))}
        </tbody>
      </table>
      <aside className={editing ? 'open' : ''}>{editing && <Editor order={editing} onSaved={saved} />}</aside>
    </>
  )
}

createRoot(document.querySelector('#root')).render(<App />)
