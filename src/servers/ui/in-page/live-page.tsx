import { useEffect, useRef, useState } from 'preact/hooks'
import type { InspectedElement } from '../../../index.js'
import type { Screen } from '../protocol.js'
import { ask } from './connection.js'
import { Button, CopyButton } from './controls.js'
import { useLoaded } from './hooks.js'

interface Point {
  x: number
  y: number
}

interface LivePageProps {
  isPaused: boolean
  screen: Screen | undefined
  isPicking: boolean
  setPicking(isPicking: boolean): void
  /** Puts a locator into the prompt. */
  onUse(locator: string): void
}

/** The page that the test is on. At a pause, an element can be picked in it, and a locator tried on it. */
export function LivePage({ screen, isPaused, isPicking, setPicking, onUse }: LivePageProps) {
  const image = useRef<HTMLImageElement>(null)
  const surface = useRef<HTMLButtonElement>(null)
  const field = useRef<HTMLInputElement>(null)
  const [natural, setNatural] = useState({ width: 1, height: 1 })
  const [point, setPoint] = useState<Point>()
  const [locator, setLocator] = useState('')
  const [error, setError] = useState('')
  const width = screen?.width ?? natural.width
  const height = (width * natural.height) / natural.width
  const hovered = useLoaded(isPicking && point ? 'point' : undefined, point, () =>
    ask({ type: 'pick', ...(point as Point) }),
  )
  const matched = useLoaded(isPaused && locator.trim() ? locator : undefined, screen?.image, locator =>
    ask({ type: 'match', locator }),
  )
  const marked = isPicking ? (hovered.value ? [hovered.value] : []) : (matched.value?.elements ?? [])
  useEffect(() => {
    setPoint(undefined)
    if (isPicking) surface.current?.focus()
  }, [isPicking, screen === undefined])

  const pointOf = ({ clientX, clientY }: MouseEvent): Point => {
    const box = (image.current as HTMLElement).getBoundingClientRect()
    return { x: ((clientX - box.x) / box.width) * width, y: ((clientY - box.y) / box.height) * height }
  }
  const pick = async (at: Point | undefined): Promise<void> => {
    if (!at) return
    setPicking(false)
    setError('')
    field.current?.focus()
    await ask({ type: 'pick', ...at }).then(
      element => (element ? setLocator(element.locator) : setError('There is no element there.')),
      (failure: Error) => setError(failure.message),
    )
  }
  const onKeyDown = (event: KeyboardEvent): void => {
    const [dx, dy] = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key] ?? []
    if (event.key === 'Escape') {
      setPicking(false)
      field.current?.focus()
    }
    if (dx === undefined || dy === undefined) return
    event.preventDefault()
    const move = (from: number, by: number, limit: number): number =>
      Math.max(0, Math.min(limit - 1, from + by * (event.shiftKey ? 60 : 12)))
    setPoint(({ x, y } = { x: 0, y: 0 }) => ({ x: move(x, dx, width), y: move(y, dy, height) }))
  }
  const styleOf = (box: NonNullable<InspectedElement['box']>) => ({
    left: `${(100 * box.x) / width}%`,
    top: `${(100 * box.y) / height}%`,
    width: `${(100 * box.width) / width}%`,
    height: `${(100 * box.height) / height}%`,
  })
  const count = matched.value?.count
  const verdict = isPicking
    ? (hovered.value?.locator ?? 'Click an element, or use the arrow keys and Enter')
    : error || matched.error || (count === undefined ? '' : `${count} match${count === 1 ? '' : 'es'}`)

  return (
    <div class="ui-live">
      <div class="ui-stage">
        {screen ? (
          <div class="ui-screen" style={{ '--ratio': width / height, '--width': `${width}px` }}>
            <img
              ref={image}
              src={screen.image}
              alt={`The test's page, at ${screen.url}`}
              onLoad={({ currentTarget }) =>
                setNatural({ width: currentTarget.naturalWidth, height: currentTarget.naturalHeight })
              }
            />
            {marked.map(({ box }) => box && <span class="ui-box" style={styleOf(box)} />)}
            {isPicking && point && <span class="ui-point" style={styleOf({ ...point, width: 0, height: 0 })} />}
            {isPicking && (
              <button
                ref={surface}
                type="button"
                aria-label="Pick the element under the pointer, which the arrow keys move"
                onPointerMove={event => setPoint(pointOf(event))}
                onClick={event => pick(event.detail === 0 ? point : pointOf(event))}
                onKeyDown={onKeyDown}
              />
            )}
          </div>
        ) : (
          <p class="ui-empty">The test has no page open.</p>
        )}
      </div>
      {isPaused && screen && (
        <div class="ui-bar ui-locator">
          <Button
            icon="pick"
            label="Pick"
            shortcut="Alt+P"
            pressed={isPicking}
            onClick={() => setPicking(!isPicking)}
          />
          <input
            ref={field}
            type="text"
            aria-label="Locator"
            placeholder="Pick an element, or type a locator"
            autocomplete="off"
            spellcheck={false}
            value={locator}
            onInput={({ currentTarget }) => {
              setError('')
              setLocator(currentTarget.value)
            }}
            onKeyDown={({ key }) => key === 'Enter' && locator && onUse(asCode(locator))}
          />
          <span class="ui-verdict" role="status" title={verdict}>
            {verdict}
          </span>
          <Button label="Use in a step" disabled={!locator} onClick={() => onUse(asCode(locator))} />
          <CopyButton label="Copy" text={locator && asCode(locator)} />
        </div>
      )}
    </div>
  )
}

/** The field takes a bare string too. */
const asCode = (locator: string): string => (/^\s*(['"`{]|locate\()/.test(locator) ? locator : JSON.stringify(locator))
