import { pressEvents, send } from './input.js'
import type { Subject, View } from './view.js'

const MOST_PRESSES = 100
const TINY = 1e-6

/** Moves an ARIA slider with its keys. The first press of each shows how far it goes. */
export async function slide(view: View, subject: Subject, id: string, wanted: number): Promise<void> {
  let now = await view.call('sliderValue', { id })
  const press = async (key: string, times: number) => {
    const from = now?.value ?? wanted
    if (now?.hasFocus) await view.actUntargeted(() => send(view, Array(times).fill(pressEvents(key)).flat()))
    now = await view.call('sliderValue', { id })
    return Math.abs((now?.value ?? from) - from) / times
  }
  const left = () => wanted - (now?.value ?? wanted)
  const moveWith = async (up: string, down: string, most = Number.POSITIVE_INFINITY) => {
    const key = () => (left() > 0 ? up : down)
    const step = Math.abs(left()) > TINY ? await press(key(), 1) : 0
    for (let last = Number.POSITIVE_INFINITY; step && Math.abs(left()) < last; ) {
      last = Math.abs(left())
      const times = Math.floor(last / step + TINY)
      if (times > 0 && times <= most) await press(key(), Math.min(times, MOST_PRESSES))
    }
  }
  await moveWith('ArrowUp', 'ArrowDown', MOST_PRESSES)
  await moveWith('PageUp', 'PageDown')
  await moveWith('ArrowUp', 'ArrowDown')
  await moveWith('ArrowRight', 'ArrowLeft')
  if (!now || Math.abs(left()) <= TINY) return
  throw await view.failure(subject, { state: 'no-effect', element: now.element, why: `it stops at ${now.value}` })
}
