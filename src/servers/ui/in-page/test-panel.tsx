import { useRef, useState } from 'preact/hooks'
import type { ReportedAttempt, ReportedStep } from '../../../index.js'
import { Choice, Mark, Notice } from '../../../reporters/html/in-page/components/parts.js'
import { allSteps, isStop, openingStep } from '../../../reporters/html/in-page/components/step-queries.js'
import { StepList } from '../../../reporters/html/in-page/components/steps.js'
import type { Command } from '../protocol.js'
import type { ListedTest, UiState } from '../state.js'
import { ask } from './connection.js'
import { Button, Split, StatusIcon } from './controls.js'
import { Details } from './details.js'
import { useLoaded } from './hooks.js'
import { PagePane } from './page-pane.js'
import { PauseBar } from './pause-bar.js'
import { Prompt, type PromptHandle } from './prompt.js'
import { useShortcuts } from './shortcuts.js'
import type { Spot } from './source.js'
import { isOutdated, statusesOf, statusOfGroup, type TreeNode } from './tree-model.js'

interface TestPanelProps {
  state: UiState
  /** What is chosen in the tree: a test, another node, or nothing. */
  test: ListedTest | undefined
  node: TreeNode | undefined
  onRun(): void
  send(command: Command): void
}

/** A test's steps and page above, and its source, its details and the prompt below. */
export function TestPanel({ state, test, node, onRun, send }: TestPanelProps) {
  const { pause, current, activity } = state
  const uid = test?.uid
  const { value: record } = useLoaded(uid, state.revisions[uid ?? ''], uid => ask({ type: 'record', uid }))
  const isLive = pause ? !pause.uid || pause.uid === uid : uid !== undefined && uid === current
  // A step that the user has chosen stays until the test pauses or runs again.
  const epoch = `${uid} ${uid === current ? state.run?.id : state.outcomes[uid ?? '']?.run} ${pause?.place?.line}`
  const [choice, setChoice] = useState<{ epoch: string; attempt?: number; step?: number }>()
  const chosen = choice?.epoch === epoch ? choice : undefined
  const attempts = record?.attempts ?? []
  const lastFailed = isLive ? -1 : attempts.findLastIndex(({ failure }) => failure)
  const attemptIndex = chosen?.attempt ?? (lastFailed < 0 ? attempts.length - 1 : lastFailed)
  const attempt = attempts[attemptIndex]
  const steps = allSteps(attempt?.steps)
  const showsLive = isLive && !chosen
  const stepIndex = chosen?.step ?? (attempt?.failure ? openingStep(attempt) : steps.findLastIndex(isStop))
  const step = steps[stepIndex]
  const chooseStep = (step: number | undefined) =>
    step === undefined || setChoice({ epoch, attempt: attemptIndex, step })

  const prompt = useRef<PromptHandle>(null)
  useShortcuts({ 'Alt+I': () => document.getElementById('prompt')?.focus() })

  const first = test ?? node?.tests[0]
  const status = statusOfGroup(test ? [test] : (node?.tests ?? []), statusesOf(state))
  const outcome = isLive ? undefined : state.outcomes[uid ?? '']
  const spot: Spot | undefined =
    showsLive && pause?.place
      ? { ...pause.place, kind: pause.reason === 'failure' ? 'failed' : 'paused', note: noteOf(attempt) }
      : (spotOf(attempt, step, showsLive, chosen?.step !== undefined) ?? placeOutsideSteps(state, test, first))

  return (
    <>
      {first && (
        <div class="ui-bar ui-heading">
          <StatusIcon status={status} />
          <h2>{test?.title ?? node?.label}</h2>
          <span class="soft">{test ? test.suite : node?.note}</span>
          {test?.tags.map(tag => test.title.includes(tag) || <span class="tag">{tag}</span>)}
          <span class="ui-gap" />
          {activity === 'running' && !pause && (
            <Button icon="pause" label="Pause" shortcut="F8" onClick={() => send({ type: 'pause' })} />
          )}
          <Button icon="run" label={attempt ? 'Run again' : 'Run'} shortcut="Alt+R" onClick={onRun} />
        </div>
      )}
      <PauseBar state={state} send={send} />
      {outcome?.needsCleanRun && <Notice>It went on after an edit, so it needs one clean run from the top.</Notice>}
      {outcome && test && isOutdated(state, test) && <Notice>Its code was edited after this run.</Notice>}
      {record?.quarantined && <Notice>In quarantine: {record.quarantined}</Notice>}
      <Split name="steps and the page" direction="column" initial={60}>
        <Split name="steps" direction="row" initial={32}>
          <section class="ui-steps" aria-label="The test's steps">
            {attempts.length > 1 && (
              <Choice
                label="Attempts"
                options={attempts.map(({ failure }, at) => [
                  at,
                  <>
                    <Mark status={failure ? 'failed' : isLive ? 'running' : 'passed'} /> Attempt {at + 1}
                  </>,
                ])}
                value={attemptIndex}
                onChange={attempt => setChoice({ epoch, attempt })}
              />
            )}
            {attempt && steps.length > 0 ? (
              <StepList key={uid} attempt={attempt} step={stepIndex} onStep={chooseStep} showsFile={() => false} />
            ) : (
              <p class="ui-empty">
                {record?.skipReason ??
                  (isLive || attempt ? 'No steps.' : test ? 'Run the test to see its steps.' : 'Choose a test.')}
              </p>
            )}
          </section>
          <PagePane
            key={uid}
            state={state}
            attempt={attempt}
            step={stepIndex}
            isLive={isLive}
            showsLive={showsLive}
            onStep={chooseStep}
            onLive={() => setChoice(undefined)}
            onUse={locator => prompt.current?.insert(locator)}
          />
        </Split>
        <Split name="details" direction="row" initial={61}>
          <Details
            state={state}
            record={record}
            attempt={attempt}
            step={step}
            spot={spot}
            epoch={epoch}
            onStep={chooseStep}
            send={send}
          />
          {(pause || state.prompt.length > 0) && <Prompt state={state} handle={prompt} send={send} />}
        </Split>
      </Split>
    </>
  )
}

const noteOf = (attempt: ReportedAttempt | undefined): string | undefined => attempt?.failure?.message.split('\n')[0]

function spotOf(
  attempt: ReportedAttempt | undefined,
  step: ReportedStep | undefined,
  isLive: boolean,
  isChosen: boolean,
): Spot | undefined {
  const failedAt = attempt?.failure?.location
  const location = isChosen || isLive ? step?.location : (failedAt ?? step?.location)
  if (!location) return undefined
  const isFailure = failedAt?.file === location.file && failedAt.line === location.line
  return isFailure
    ? { ...location, kind: 'failed', note: noteOf(attempt) }
    : { ...location, kind: isLive ? 'running' : 'chosen' }
}

/** Where the test is declared, or else where the project does not load. */
function placeOutsideSteps(
  { loadErrors }: UiState,
  test: ListedTest | undefined,
  first: ListedTest | undefined,
): Spot | undefined {
  if (first) return { file: first.file, line: test?.line ?? 1, kind: 'chosen' }
  const { location, message } = loadErrors[0] ?? {}
  return location && { ...location, kind: 'failed', note: message?.split('\n')[0] }
}
