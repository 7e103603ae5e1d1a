import type { Command } from '../protocol.js'
import type { PauseState, UiState } from '../state.js'
import { Button, Icon } from './controls.js'
import { useShortcuts } from './shortcuts.js'

const REASONS: Record<PauseState['reason'], string> = {
  failure: 'Paused at the failure',
  breakpoint: 'Paused at a breakpoint',
  pause: 'Paused by pause()',
  step: 'Paused',
  request: 'Paused',
}

/** Says why the run is paused, and lets it go on. */
export function PauseBar({
  state: { pause, activity, settings },
  send,
}: {
  state: UiState
  send(command: Command): void
}) {
  const hasFailed = pause?.reason === 'failure'
  const canRetry = hasFailed && pause.canReload
  const goOn = () => send({ type: !pause ? 'pause' : canRetry ? 'retry' : 'resume' })
  const canStep = Boolean(pause) && (!hasFailed || canRetry)
  const step = () => send({ type: 'step' })
  useShortcuts({ F8: activity === 'running' && goOn, F10: canStep && step })
  if (!pause) return null

  const { reason, place, edited, error } = pause
  const next = pause.step && `${hasFailed ? '' : 'Next: '}${pause.step}`
  const saved = `Saved ${edited.slice(0, 3).join(', ')}${edited.length > 3 ? ', …' : ''}.`
  const advice = !pause.canReload
    ? hasFailed && 'This test cannot go on from here. You can still try steps in its page.'
    : edited.length > 0
      ? `${saved} The test goes on with the new code.`
      : hasFailed &&
        `Fix it in your editor and save${settings.watch ? ': the test then goes on' : ', then go on'} in this page.`
  return (
    <section class={`ui-pause${hasFailed ? ' is-failure' : ''}`} aria-label="Pause">
      <Icon name="paused" />
      <div role="status">
        <p>
          <b>{REASONS[reason]}</b> {place && <span class="soft">{`${place.file}:${place.line}`}</span>} {next}
        </p>
        {error ? <pre class="failed">{error}</pre> : advice && <p class="soft">{advice}</p>}
      </div>
      <Button
        icon="run"
        label={canRetry ? 'Go on from the failed step' : hasFailed ? 'End the test' : 'Resume'}
        shortcut="F8"
        isPrimary
        onClick={goOn}
      />
      {canStep && <Button icon="step" label="Step" shortcut="F10" onClick={step} />}
      {canRetry && edited.length === 0 && <Button label="Let it fail" onClick={() => send({ type: 'resume' })} />}
    </section>
  )
}
