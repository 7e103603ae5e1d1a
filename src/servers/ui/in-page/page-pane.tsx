import { useEffect, useLayoutEffect, useState } from 'preact/hooks'
import type { ReportedAttempt, ReportedStep } from '../../../index.js'
import { StepPage } from '../../../reporters/html/in-page/components/step.js'
import { allSteps, nextStop, shortText } from '../../../reporters/html/in-page/components/step-queries.js'
import type { Screen } from '../protocol.js'
import type { UiState } from '../state.js'
import { ask } from './connection.js'
import { Button } from './controls.js'
import { LivePage } from './live-page.js'
import { useShortcuts } from './shortcuts.js'

/** The gap between two pictures. A paused page rarely changes. */
const FRAME_MS = { running: 150, paused: 600 }

interface PagePaneProps {
  state: UiState
  attempt: ReportedAttempt | undefined
  /** An index in `allSteps(attempt.steps)`. */
  step: number
  /** Whether the test is running or paused, and whether its page is shown as it is now. */
  isLive: boolean
  showsLive: boolean
  onStep(index: number | undefined): void
  onLive(): void
  onUse(locator: string): void
}

/** The test's page: as it is now, or as it was at a step. */
export function PagePane({ state, attempt, step, isLive, showsLive, onStep, onLive, onUse }: PagePaneProps) {
  const isPaused = state.pause !== null
  const [isPicking, setPicking] = useState(false)
  const pick = (): void => {
    onLive()
    setPicking(!isPicking)
  }
  useShortcuts({ 'Alt+P': isPaused && isLive && pick })
  useLayoutEffect(() => setPicking(false), [isPaused])

  const steps = allSteps(attempt?.steps)
  const chosen = steps[step]
  const [previous, next] = [nextStop(steps, showsLive ? steps.length : step, -1), nextStop(steps, step, 1)]
  const bar = (caption: string) => (
    <div class="ui-bar" hidden={!isLive && steps.length === 0}>
      <Button
        icon="back"
        label="Previous step"
        isCompact
        disabled={previous === undefined}
        onClick={() => onStep(previous)}
      />
      <Button
        icon="chevron"
        label="Next step"
        isCompact
        disabled={showsLive || next === undefined}
        onClick={() => onStep(next)}
      />
      <p class="ui-label">{caption}</p>
      {isLive && <Button label="Live" pressed={showsLive} onClick={onLive} />}
    </div>
  )
  const screen = useScreen(showsLive, isPaused, state.prompt)
  const isHidden = screen === 'secret'
  return (
    <section class="ui-page" aria-label="The test's page">
      {bar(
        !showsLive
          ? chosen
            ? shortText(chosen)
            : ''
          : isHidden
            ? 'The page shows a secret, so this is its last stored copy'
            : (screen?.url ?? ''),
      )}
      {showsLive && !isHidden ? (
        <LivePage screen={screen} isPaused={isPaused} isPicking={isPicking} setPicking={setPicking} onUse={onUse} />
      ) : (
        <StoredPage attempt={attempt} step={showsLive ? steps.findLast(each => each.after) : chosen} />
      )}
    </section>
  )
}

/** The page at a step, as large as the pane allows. */
function StoredPage({ attempt, step }: { attempt: ReportedAttempt | undefined; step: ReportedStep | undefined }) {
  const snapshot =
    allSteps(step && [step]).flatMap(each => each.after ?? each.before ?? [])[0] ?? attempt?.page?.snapshot
  const { width = 16, height = 9 } = snapshot?.viewport ?? {}
  return (
    <div class="ui-stage">
      {attempt && (snapshot || step?.screenshot) ? (
        <div class="ui-stored" style={{ '--ratio': width / height }}>
          <StepPage attempt={attempt} step={step} />
        </div>
      ) : (
        <p class="ui-empty">
          {step ? 'No page was stored for this step.' : 'The page shows here, live and at each step.'}
        </p>
      )}
    </div>
  )
}

/**
 * Pictures are taken only while someone looks, one at a time, and at once when `changes` changes. The last one stays
 * while the page is between two documents.
 */
function useScreen(isShown: boolean, isPaused: boolean, changes: unknown): Screen | 'secret' | undefined {
  const [screen, setScreen] = useState<Screen | 'secret'>()
  useEffect(() => {
    if (!isShown) return setScreen(undefined)
    let isOver = false
    const follow = async (): Promise<void> => {
      while (!isOver) {
        const started = performance.now()
        const next = document.hidden ? null : await ask({ type: 'screen' }).catch(() => null)
        if (next && !isOver) setScreen(next)
        // On a slow machine, the test gets at least half of the browser's time.
        const gap = Math.max(FRAME_MS[isPaused ? 'paused' : 'running'], performance.now() - started)
        await new Promise(resolve => setTimeout(resolve, gap))
      }
    }
    void follow()
    return () => {
      isOver = true
    }
  }, [isShown, isPaused, changes])
  return screen
}
