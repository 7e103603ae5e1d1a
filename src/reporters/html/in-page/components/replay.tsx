import type { VNode } from 'preact'
import { useContext, useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks'
import { allSteps } from '../../../report-queries.js'
import type { ReportedAttempt, ReportedFile, ReportedStep } from '../../../types.js'
import { Files } from './files.js'
import { isShortcut, scrollInside } from './parts.js'
import { StepDetails, StepPage } from './step.js'
import { isStop, nextStop, shortText } from './step-queries.js'
import { StepList } from './steps.js'

const PLAY_STEP_MS = 700

interface Position {
  /** An index in `allSteps(attempt.steps)`. */
  step: number
  onStep(index: number): void
}

interface ReplayProps extends Position {
  attempt: ReportedAttempt
  withFiles?: boolean
  showsFile?(file: ReportedFile): boolean
}

/** The steps, and beside them the chosen one. The left and right arrow keys choose, wherever the focus is. */
export function Replay({ attempt, step, onStep, withFiles = true, showsFile }: ReplayProps): VNode {
  const [isPlaying, setPlaying] = useState(false)
  const root = useRef<HTMLDivElement>(null)
  const all = allSteps(attempt.steps)
  const current = all[step]
  const [previous, next] = [nextStop(all, step, -1), nextStop(all, step, 1)]
  const choose = (index: number | undefined): void => {
    setPlaying(false)
    if (index !== undefined) onStep(index)
  }

  useLayoutEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (!isShortcut(event) || event.shiftKey || !['ArrowLeft', 'ArrowRight'].includes(event.key)) return
      event.preventDefault()
      choose(event.key === 'ArrowLeft' ? previous : next)
      // A long failure may have pushed the steps off the screen.
      const { top = 0, bottom = 0 } = root.current?.getBoundingClientRect() ?? {}
      if (top > innerHeight / 4 || bottom < innerHeight / 2) root.current?.scrollIntoView()
    }
    addEventListener('keydown', onKey)
    return () => removeEventListener('keydown', onKey)
  })
  useEffect(() => {
    if (!isPlaying) return
    if (next === undefined) return setPlaying(false)
    const timer = setTimeout(() => onStep(next), PLAY_STEP_MS)
    return () => clearTimeout(timer)
  }, [isPlaying, next])

  const play = (): void => {
    if (!isPlaying && next === undefined) onStep(nextStop(all, -1, 1) ?? 0)
    setPlaying(!isPlaying)
  }
  const hasPages = withFiles && all.some(each => each.screenshot ?? each.after)
  const number = all.slice(0, step + 1).filter(isStop).length
  return (
    <div class="replay" ref={root}>
      {all.length > 0 && <StepList attempt={attempt} step={step} onStep={choose} showsFile={showsFile} />}
      <section class="stage stack" aria-label="The chosen step">
        {all.length > 0 && (
          <div class="bar">
            {hasPages && (
              <button type="button" onClick={play}>
                {isPlaying ? 'Pause' : 'Play'}
              </button>
            )}
            <button type="button" aria-label="Previous step" onClick={() => choose(previous)}>
              ←
            </button>
            <button type="button" aria-label="Next step" onClick={() => choose(next)}>
              →
            </button>
            <p class="caption" aria-live="polite">
              {current && isStop(current) && (
                <span class="soft">{`Step ${number} of ${all.filter(isStop).length}: `}</span>
              )}
              <b>{current ? shortText(current) : 'Before the first step'}</b>
            </p>
          </div>
        )}
        {withFiles && <StepPage attempt={attempt} step={current} />}
        {withFiles && all.some(each => each.screenshot) && <Filmstrip all={all} step={step} onStep={choose} />}
        <StepDetails attempt={attempt} step={current} withFiles={withFiles} />
      </section>
    </div>
  )
}

function Filmstrip({ all, step, onStep }: Position & { all: ReportedStep[] }): VNode {
  const files = useContext(Files)
  const strip = useRef<HTMLDivElement>(null)
  useLayoutEffect(() => {
    const chosen = strip.current?.querySelector('[aria-pressed=true]')
    if (strip.current && chosen) scrollInside(strip.current, chosen)
  }, [step])
  const tabStop = all[step]?.screenshot ? step : all.findIndex(each => each.screenshot)
  return (
    <div class="strip" ref={strip}>
      {all.map((each, index) => {
        const url = each.screenshot && files.urlOf(each.screenshot)
        return (
          each.screenshot && (
            <button
              type="button"
              tabIndex={index === tabStop ? 0 : -1}
              aria-pressed={index === step}
              onClick={() => onStep(index)}
            >
              {url ? <img src={url} alt={shortText(each)} loading="lazy" /> : 'Missing'}
            </button>
          )
        )
      })}
    </div>
  )
}
