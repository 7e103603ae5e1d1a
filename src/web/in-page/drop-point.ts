// Where to drop on a destination that moves during the drag.
import type { Point } from '../driver.js'

/** The destination of this drag, and its transform when the drag first found it. */
let destination: { element: Element; transform: DOMMatrix } | undefined
let lastAim: number | undefined

export function forgetDestination(): void {
  destination = undefined
}

/** When a drop point was taken, once for each. A scroll after that has made the point stale. */
export function aimedAt(): number | undefined {
  const time = lastAim
  lastAim = undefined
  return time
}

/**
 * Sortable lists move items aside with a transform, and judge a drop by where the items were. Returns a function that
 * takes a point on the destination back to where it would be if it had not moved aside.
 */
export function undoDisplacement(element: Element): (point: Point) => Point {
  const transform = () => new DOMMatrix(getComputedStyle(element).transform)
  if (destination?.element !== element) destination = { element, transform: transform() }
  const first = destination.transform
  return ({ x, y }) => {
    lastAim = performance.now()
    const { e, f } = transform()
    return { x: x - e + first.e, y: y - f + first.f }
  }
}
