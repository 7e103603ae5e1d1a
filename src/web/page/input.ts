// Clicking and pressing keys, for steps and for WebElement alike.

import { codeOf, realClock, sleep } from '../../kernel/public.js'
import type { InputEvent, MouseButton, Point } from '../driver.js'
import type { PointArgs } from '../in-page/actions.js'
import type { Outcome } from '../protocol/messages.js'
import type { Subject, View } from './view.js'

/** Sends input. The page may close its tab in answer before the browser has confirmed the last event. */
export async function send({ session }: View, events: InputEvent[]): Promise<void> {
  session.throwIfEnded()
  const wasOpen = session.isTabOpen
  try {
    await session.wait(session.tab.input(events))
  } catch (error) {
    if (!wasOpen || codeOf(error) !== 'TAB_CLOSED') throw error
  }
}

export const pressEvents = (key: string): InputEvent[] => [
  { type: 'keyDown', key },
  { type: 'keyUp', key },
]

export function clickEvents(point: Point, button: MouseButton = 'left', clicks = 1): InputEvent[] {
  const presses = Array.from({ length: clicks }, (_, index): InputEvent[] => [
    { type: 'down', button, count: index + 1 },
    { type: 'up', button, count: index + 1 },
  ])
  return [{ type: 'move', ...point }, ...presses.flat()]
}

function outerViews(view: View): { outer: View; id: string }[] {
  const { frames } = view.area
  return frames.map(({ id }, depth) => ({ id, outer: view.inFrames(frames.slice(0, depth)) }))
}

/** Where the viewport of the view's frame is in the tab's. */
export async function frameOffset(view: View): Promise<Point> {
  const origins = await Promise.all(outerViews(view).map(({ outer, id }) => outer.call('frameOrigin', { id })))
  return origins.reduce((sum, { x, y }) => ({ x: sum.x + x, y: sum.y + y }), { x: 0, y: 0 })
}

type Pointing = Omit<PointArgs, 'target'>

/** The point in the tab at which a pointer reaches the subject, or undefined if a checkbox needs no click. */
export async function pointFor(
  view: View,
  subject: Subject,
  how: Pointing,
  ms = view.autoWait,
): Promise<Point | undefined> {
  const end = realClock.now() + ms
  // Input for a frame in another process is misrouted until the browser has drawn that frame where it now is.
  const paintDeadline = realClock.now() + Math.max(ms, 2000)
  let mayApproach = how.purpose === 'click' || how.purpose === 'hover'
  for (let left = ms; ; left = Math.max(0, Math.round(end - realClock.now()))) {
    let { point, approach } = await view.perform('clickablePoint', subject, { ...how, mayApproach }, left)
    if (approach) {
      mayApproach = false
      const { x, y } = await frameOffset(view)
      await send(view, [{ type: 'move', x: x + approach.x, y: y + approach.y }])
      ;({ point } = await view.perform('clickablePoint', subject, how, left))
    }
    if (!point || !view.area.frames.length) return point
    let outcome: Outcome<{ point: Point }> = { state: 'ready', point }
    for (const { outer, id } of outerViews(view).reverse()) {
      if (outcome.state === 'ready') outcome = await outer.call('pointInParentFrame', { id, point: outcome.point })
    }
    if (outcome.state !== 'ready') {
      if (!left) throw await view.failure(subject, outcome, ms)
    } else {
      if (how.offset || how.purpose === 'check' || how.purpose === 'drop') return outcome.point
      await send(view, [{ type: 'move', ...outcome.point }])
      if ((await view.call('pointerArrived', undefined)) || realClock.now() > paintDeadline) return outcome.point
    }
    await sleep(20)
  }
}

interface ClickOptions extends Pick<Pointing, 'checked' | 'offset'> {
  button?: MouseButton | undefined
  clicks?: number | undefined
}

export async function click(view: View, subject: Subject, options: ClickOptions = {}): Promise<void> {
  const { button, clicks, ...how } = options
  const end = realClock.now() + view.autoWait
  for (let attempt = 1; ; attempt++) {
    const { missed, isUnproven } = await view.act(async () => {
      const left = attempt === 1 ? view.autoWait : Math.max(0, Math.round(end - realClock.now()))
      const point = await pointFor(view, subject, { purpose: 'click', ...how }, left)
      if (point) await send(view, clickEvents(point, button, clicks))
    })
    if (!missed && !isUnproven) return
    if (!missed) {
      const effect = await view.call('effect', undefined)
      // A box that was partly checked may take a second click.
      if (effect.state !== 'ready' && effect.remedy && attempt < 3) continue
      return requireEffect(view, subject)
    }
    if (attempt >= 3 && realClock.now() >= end) {
      throw await view.failure(subject, { state: 'covered', element: subject.name, by: missed })
    }
  }
}

/** Waits for the page to show the effect of the last action, or fails with what it shows instead. */
export async function requireEffect(view: View, subject: Subject): Promise<void> {
  const effect = await view.callUntil('effect', undefined, ({ state }) => state === 'ready', { forRead: true })
  if (effect.state !== 'ready') throw await view.failure(subject, effect)
}
