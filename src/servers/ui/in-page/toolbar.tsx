import { useEffect, useRef } from 'preact/hooks'
import { ThemeButton } from '../../../reporters/html/in-page/components/theme.js'
import type { Command } from '../protocol.js'
import type { ListedTest, Outcome, Settings, UiState } from '../state.js'
import { Button } from './controls.js'
import { ShortcutList, useShortcuts } from './shortcuts.js'

interface ToolbarProps {
  state: UiState
  /** The tests that the search and the filters leave. */
  shown: ListedTest[]
  send(command: Command): void
}

export function Toolbar({ state, shown, send }: ToolbarProps) {
  const { tests, outcomes, settings, activity, phase } = state
  const dialog = useRef<HTMLDialogElement>(null)
  const isAll = shown.length === tests.length
  const failed = tests.filter(({ uid }) => outcomes[uid]?.status === 'failed')
  const run = (chosen: ListedTest[]) => chosen.length > 0 && send({ type: 'run', tests: chosen.map(({ uid }) => uid) })
  const runShown = () => (isAll ? send({ type: 'run' }) : run(shown))
  const stop = () => send({ type: 'stop' })
  const toggleWatch = () => send({ type: 'settings', watch: !settings.watch })
  const showKeys = () => dialog.current?.showModal()
  useShortcuts({ 'Alt+A': runShown, 'Alt+F': () => run(failed), 'Alt+S': stop, 'Alt+W': toggleWatch, '?': showKeys })
  return (
    <header class="ui-bar ui-toolbar">
      <h1>
        Runthrough <span class="soft">{state.name || state.root.split(/[\\/]/).at(-1)}</span>
      </h1>
      <Button
        icon="run"
        label={isAll ? 'Run all' : `Run ${shown.length} shown`}
        shortcut="Alt+A"
        isPrimary
        disabled={shown.length === 0}
        onClick={runShown}
      />
      <Button label="Run failed" shortcut="Alt+F" disabled={failed.length === 0} onClick={() => run(failed)} />
      <Button icon="stop" label="Stop" shortcut="Alt+S" disabled={activity !== 'running'} onClick={stop} />
      <label title="After an edit, run again what it affects of the last run (Alt+W)">
        <input type="checkbox" checked={settings.watch} onChange={toggleWatch} /> Watch
      </label>
      <label>
        Pause at a failure
        <select
          value={settings.pauseOnFail}
          onChange={({ currentTarget }) =>
            send({ type: 'settings', pauseOnFail: currentTarget.value as Settings['pauseOnFail'] })
          }
        >
          <option value="single">in a single test</option>
          <option value="always">always</option>
          <option value="never">never</option>
        </select>
      </label>
      <span class="ui-gap" />
      <Summary state={state} />
      <Button
        icon="reload"
        label="Reload the project"
        isCompact
        pressed={phase === 'loading' || undefined}
        onClick={() => send({ type: 'reload' })}
      />
      <Button icon="keys" label="Keys" shortcut="?" isCompact onClick={showKeys} />
      <ThemeButton />
      <ShortcutList dialog={dialog} />
    </header>
  )
}

const STATUSES: Outcome['status'][] = ['passed', 'failed', 'flaky', 'skipped', 'stopped']

/** How the run goes, or how the last one went. It is green only if nothing at all was wrong. */
function Summary({ state: { run, outcomes, activity, phase, pause, loadErrors, runErrors } }: { state: UiState }) {
  const total = run?.tests.length ?? 0
  const ended = run?.tests.flatMap(uid => (outcomes[uid]?.run === run.id ? outcomes[uid] : [])) ?? []
  const countOf = (status: string): number => ended.filter(outcome => outcome.status === status).length
  const errors = loadErrors.length + runErrors.length
  const counts: [number, string][] = [
    ...STATUSES.map((status): [number, string] => [countOf(status), status]),
    [activity === 'idle' ? total - ended.length : 0, 'not run'],
    [ended.filter(outcome => outcome.needsCleanRun).length, 'to run again'],
    [errors, errors === 1 ? 'error' : 'errors'],
  ]
  const text = counts.flatMap(([count, word]) => (count ? `${count} ${word}` : [])).join(', ')
  const isClean = counts.every(([count, word]) => count === 0 || word === 'passed' || word === 'skipped')
  const doing =
    phase === 'loading'
      ? 'Loading…'
      : { idle: '', stopping: 'Stopping…', running: pause ? 'Paused' : 'Running' }[activity]
  const tone = errors + countOf('failed') > 0 ? 'failed' : doing ? '' : isClean ? 'passed' : 'flaky'
  useEffect(() => {
    document.title = [doing || text, 'Runthrough'].filter(Boolean).join(' · ')
  }, [doing, text])
  return (
    <p class="ui-summary">
      {/* A screen reader gets the end of a run, and not each test's. */}
      <b role="status" aria-label="The run" class={doing ? '' : tone}>
        {doing || text}
      </b>
      {activity !== 'idle' && total > 1 && (
        <>
          <progress aria-label="Tests that have ended" max={total} value={ended.length} />
          <span
            class={tone}
          >{`${ended.length} of ${total}${countOf('failed') ? `, ${countOf('failed')} failed` : ''}`}</span>
        </>
      )}
    </p>
  )
}
