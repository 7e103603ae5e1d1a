// Scrolling with the mouse wheel, which also moves lists that scroll by script.
import type { Point } from '../driver.js'
import { pointFor, send } from './input.js'
import type { Read, Subject, View } from './view.js'

export async function turnWheel(view: View, subject: Subject, by: Point): Promise<void> {
  await view.act(async () => {
    const point = (await pointFor(view, subject, { purpose: 'hover' })) as Point
    await send(view, [
      { type: 'move', ...point },
      { type: 'wheel', ...point, deltaX: by.x, deltaY: by.y },
    ])
    await view.call('afterWheel', undefined)
  })
}

/** A feed may load more rows for ever. */
const MOST_PAGES = 1000

export async function scrollToFind(view: View, wanted: Subject, list: Subject): Promise<void> {
  const isFound = (read: Read<'visible'>) => read.state === 'ready' && read.values.includes(true)
  for (let page = 0; page < MOST_PAGES; page++) {
    const shown = await view.readOne(list, 'scrollState', { only: 'best' })
    if (isFound(await view.read(wanted, 'visible', () => true, { forRead: true }))) break
    await turnWheel(view, list, { x: 0, y: shown.height * 0.8 })
    const hasMoved = (read: Read<'scrollState'>) => read.state !== 'ready' || read.values[0]?.mark !== shown.mark
    // At its end the list gets `autoWait` to load more.
    if (!hasMoved(await view.read(list, 'scrollState', hasMoved, { only: 'best' }))) break
  }
  await view.act(async () => {
    await view.perform('actByScript', wanted, { how: 'show' }, 0)
    await view.call('afterPaint', undefined)
  })
}
