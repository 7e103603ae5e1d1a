// Dragging at a pace that drag libraries can follow.
import type { InputEvent, Point } from '../driver.js'
import { pointFor, send } from './input.js'
import type { Subject, View } from './view.js'

const DOWN = { type: 'down', button: 'left', count: 1 } as const
const UP = { ...DOWN, type: 'up' } as const

/** Libraries take a press for a drag once it has moved by up to this many pixels. */
const THRESHOLD = 12
/** Some libraries look under the pointer only at intervals, of up to this many milliseconds. */
const HOVER_MS = 120
const MOST_TRIES = 3

const moveTo = (point: Point): InputEvent => ({ type: 'move', ...point })
const between = (from: Point, to: Point, part: number): Point => ({
  x: from.x + (to.x - from.x) * part,
  y: from.y + (to.y - from.y) * part,
})

/** Pages tell a drag from a click by the moves between press and release, so each is sent by itself. */
async function moveAlong(view: View, points: Point[], holdMs = 0): Promise<{ scrolled: boolean }> {
  for (const point of points) await send(view, [moveTo(point)])
  return view.call('afterPointerMove', { holdMs })
}

/** Presses on the subject, runs `moves`, and lets go. */
async function whilePressing(view: View, subject: Subject, moves: (from: Point) => Promise<unknown>): Promise<void> {
  for (let tries = 1; ; tries++) {
    const from = (await pointFor(view, subject, { purpose: 'click' })) as Point
    await send(view, [moveTo(from), DOWN])
    let missed: string | null
    try {
      missed = await view.call('holdPress', undefined)
      if (!missed) {
        await moves(from)
        // What the drop causes is what the next step waits for.
        await view.call('beginAction', undefined)
      }
    } finally {
      await send(view, [UP])
    }
    if (!missed) return
    if (tries === MOST_TRIES) throw await view.failure(subject, { state: 'covered', element: subject.name, by: missed })
  }
}

export function dragOnto(view: View, source: Subject, destination: Subject): Promise<void> {
  return whilePressing(view, source, async from => {
    // The drag begins before the page scrolls to the destination, which may show only now.
    const start = { x: from.x + THRESHOLD, y: from.y + 2 }
    await moveAlong(view, [between(from, start, 0.5), start])
    for (let tries = 1; ; tries++) {
      const to = (await pointFor(view, destination, { purpose: 'drop' })) as Point
      // A sortable list rearranges itself for each item that the pointer passes, so the pointer passes none.
      const near = between(to, from, Math.min(4 / Math.hypot(to.x - from.x, to.y - from.y), 1))
      const { scrolled } = await moveAlong(view, [near, between(near, to, 0.5), to], HOVER_MS)
      // Near an edge a library scrolls by itself, and takes the destination away from under the pointer.
      if (!scrolled || tries === MOST_TRIES) return moveAlong(view, [to])
      await view.perform('actByScript', destination, { how: 'show' })
    }
  })
}

export async function dragSideways(view: View, subject: Subject, distance: number): Promise<void> {
  const pathFrom = (from: Point) =>
    [0.2, 0.4, 0.6, 0.8, 1, 1].map(part => between(from, { x: from.x + distance, y: from.y }, part))
  if (!view.session.browser.noHeldButtons) return whilePressing(view, subject, from => moveAlong(view, pathFrom(from)))
  const from = (await pointFor(view, subject, { purpose: 'click' })) as Point
  await send(view, [moveTo(from), DOWN, ...pathFrom(from).map(moveTo), UP])
}
