import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { allSteps } from '../../../report-queries.js'
import type { ReportedAttempt, ReportedFile, ReportedStep } from '../../../types.js'
import { hasFailed } from './activity.js'
import { FileView } from './files.js'
import { isShortcut, Mark, scrollInside, Time } from './parts.js'
import { nextStop, shortText } from './step-queries.js'

interface StepListProps {
  attempt: ReportedAttempt
  /** An index in `allSteps(attempt.steps)`. */
  step: number
  onStep(index: number): void
  /** Which of the steps' attachments to show under them. By default, all. */
  showsFile?(file: ReportedFile): boolean
}

/** The nested steps. The list is one tab stop, and keeps the chosen step in view. */
export function StepList({ attempt, step: chosen, onStep, showsFile = () => true }: StepListProps): VNode {
  const box = useRef<HTMLOListElement>(null)
  const [closed, setClosed] = useState<ReadonlySet<number>>(new Set())
  const all = allSteps(attempt.steps)
  const indexes = new Map(all.map((step, index) => [step, index]))
  const troubled = new Set(
    [...attempt.requests.filter(hasFailed), ...attempt.console.filter(({ type }) => type.includes('error'))].flatMap(
      ({ step }) => step ?? [],
    ),
  )
  const holdsChosen = (index: number): boolean => chosen > index && chosen <= index + allSteps(all[index]?.steps).length

  useLayoutEffect(() => {
    const row = box.current?.querySelector<HTMLElement>('[aria-current=step]')
    if (!box.current || !row) return
    scrollInside(box.current, row, 30)
    if (document.activeElement?.matches('.step')) row.focus({ preventScroll: true })
  }, [chosen])

  const toggle = (index: number, isOpen: boolean): void => {
    setClosed(new Set(isOpen ? [...closed, index] : [...closed].filter(each => each !== index)))
    onStep(index)
  }
  const onKeyDown = (event: KeyboardEvent): void => {
    const moves: Record<string, () => number> = {
      ArrowDown: () =>
        Math.min(all.length - 1, chosen + 1 + (closed.has(chosen) ? allSteps(all[chosen]?.steps).length : 0)),
      ArrowUp: () => Math.max(0, chosen - 1),
      Home: () => nextStop(all, -1, 1) ?? 0,
      End: () => all.length - 1,
    }
    const move = isShortcut(event) && moves[event.key]
    if (!move) return
    event.preventDefault()
    onStep(move())
  }

  const item = (step: ReportedStep): VNode => {
    const index = indexes.get(step) as number
    const isGroup = Boolean(step.steps?.length)
    const isRunning = allSteps([step]).some(({ running }) => running)
    const isOpen = !closed.has(index) || holdsChosen(index)
    return (
      <li key={index}>
        <button
          type="button"
          class="step"
          tabIndex={index === Math.max(0, chosen) ? 0 : -1}
          aria-current={index === chosen ? 'step' : undefined}
          aria-expanded={isGroup ? isOpen : undefined}
          onClick={() => (isGroup ? toggle(index, isOpen) : onStep(index))}
          onKeyDown={onKeyDown}
        >
          <Mark status={isRunning ? 'running' : step.status} />
          <span class="text">{shortText(step)}</span>
          {(step.tab ?? 1) > 1 && <span class="tag">tab {step.tab}</span>}
          {troubled.has(step.id ?? -1) && (
            <span
              class="trouble"
              role="img"
              aria-label="caused an error in the page"
              title="Caused an error in the page"
            />
          )}
          {!isRunning && <Time ms={step.duration} />}
        </button>
        {step.log && <pre class="soft log">{step.log}</pre>}
        {step.attachments?.filter(showsFile).map(file => (
          <FileView file={file} />
        ))}
        {isGroup && isOpen && <ol>{step.steps?.map(item)}</ol>}
      </li>
    )
  }
  return (
    <ol class="steps" aria-label="Steps" ref={box}>
      {attempt.steps.map(item)}
    </ol>
  )
}
