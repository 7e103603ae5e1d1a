import type { ComponentChildren } from 'preact'
import { useState } from 'preact/hooks'
import type { ReportedAttempt, ReportedStep, ReportedTest } from '../../../index.js'
import { Activity } from '../../../reporters/html/in-page/components/activity.js'
import { Comparison, comparisonsIn } from '../../../reporters/html/in-page/components/comparison.js'
import { FailureView } from '../../../reporters/html/in-page/components/failure.js'
import { FileView } from '../../../reporters/html/in-page/components/files.js'
import { Code, Notice, Section } from '../../../reporters/html/in-page/components/parts.js'
import { StepDetails } from '../../../reporters/html/in-page/components/step.js'
import { allSteps } from '../../../reporters/html/in-page/components/step-queries.js'
import { isViolations, Violations } from '../../../reporters/html/in-page/components/violations.js'
import type { Command } from '../protocol.js'
import type { UiState } from '../state.js'
import { Snapshots } from './snapshots.js'
import { Source, type Spot } from './source.js'

const TABS = ['Source', 'Failure', 'Step', 'Network and console', 'Attachments', 'Snapshots', 'Output'] as const
type Tab = (typeof TABS)[number]

interface DetailsProps {
  state: UiState
  record: ReportedTest | null | undefined
  attempt: ReportedAttempt | undefined
  step: ReportedStep | undefined
  spot: Spot | undefined
  /** Changes with the test, its run and its pause. */
  epoch: string
  onStep(index: number): void
  send(command: Command): void
}

/** The tabs under the page. A new failure takes the place of the source, until the user chooses a tab or a step. */
export function Details({ state, record, attempt, step, spot, epoch, onStep, send }: DetailsProps) {
  const [last, setChoice] = useState<{ tab: Tab; epoch?: string }>({ tab: 'Source' })
  // These two are opened for one failure. The others stay open from test to test.
  const choice = last.epoch !== epoch && ['Failure', 'Snapshots'].includes(last.tab) ? { tab: 'Source' as const } : last
  const steps = allSteps(attempt?.steps)
  const attached = [...steps.flatMap(each => each.attachments ?? []), ...(attempt?.attachments ?? [])]
  const files = [...new Map(attached.map(file => [file.path, file])).values()]
  const counts: Partial<Record<Tab, number>> = {
    Failure: attempt?.failure ? 1 : 0,
    'Network and console': (attempt?.requests.length ?? 0) + (attempt?.console.length ?? 0),
    Attachments: files.length + (record?.notes.length ?? 0),
    Snapshots: state.snapshots.length,
  }
  const tabs = TABS.filter(tab =>
    tab === 'Step' ? step : counts[tab] !== 0 || (tab === 'Snapshots' && tab === choice.tab),
  )
  const hasSnapshot = !state.pause && state.snapshots.some(({ uid }) => uid === record?.uid)
  const showsFailure = choice.tab === 'Source' && choice.epoch !== epoch && attempt?.failure && spot?.kind !== 'running'
  const isNews = showsFailure && (spot?.kind === 'failed' || !attempt.failure?.location)
  const tab = isNews ? (hasSnapshot ? 'Snapshots' : 'Failure') : tabs.includes(choice.tab) ? choice.tab : 'Source'
  const onStepId = (id: number): void => onStep(steps.findIndex(each => each.id === id))

  const onKeyDown = (event: KeyboardEvent): void => {
    const index = tabs.indexOf(tab)
    const to = { ArrowLeft: index - 1, ArrowRight: (index + 1) % tabs.length, Home: 0, End: -1 }[event.key]
    if (to === undefined) return
    event.preventDefault()
    setChoice({ tab: tabs.at(to) as Tab, epoch })
    document.getElementById(`tab-${TABS.indexOf(tabs.at(to) as Tab)}`)?.focus()
  }
  const contents: Record<Tab, () => ComponentChildren> = {
    Source: () => (
      <Source
        state={state}
        spot={spot}
        files={[record?.file ?? [], steps.flatMap(each => each.location?.file ?? [])].flat()}
        send={send}
      />
    ),
    Failure: () =>
      attempt?.failure && [
        <FailureView failure={attempt.failure} onStepId={onStepId} />,
        comparisonsIn(files).map(images => <Comparison images={images} />),
      ],
    Step: () => attempt && <StepDetails attempt={attempt} step={step} withFiles={false} />,
    'Network and console': () =>
      attempt && [
        attempt.omitted?.map(sentence => <Notice>{sentence}</Notice>),
        <Activity
          requests={attempt.requests}
          messages={attempt.console}
          startedAt={attempt.startedAt}
          scope="test"
          onStepId={onStepId}
        />,
      ],
    Attachments: () => [
      files.map(file => (isViolations(file) ? <Violations file={file} /> : <FileView file={file} />)),
      record?.notes.map(({ type, text }) => (
        <Section title={type}>
          <Code>{text}</Code>
        </Section>
      )),
    ],
    Snapshots: () => (
      <Snapshots
        changes={state.snapshots}
        uid={record?.uid}
        onAccept={ids => {
          setChoice({ tab: 'Snapshots', epoch })
          send({ type: 'accept', ids })
        }}
      />
    ),
    Output: () => <pre>{state.output.join('\n').trim() || 'Nothing has been printed.'}</pre>,
  }
  return (
    <section
      class={`ui-details${tab === 'Snapshots' && counts.Snapshots && !state.pause ? ' is-tall' : ''}`}
      aria-label="Details"
    >
      <div role="tablist" aria-label="Details">
        {tabs.map(name => (
          <button
            key={name}
            id={`tab-${TABS.indexOf(name)}`}
            type="button"
            role="tab"
            class={name === 'Failure' ? 'failed' : undefined}
            tabIndex={name === tab ? 0 : -1}
            aria-selected={name === tab}
            aria-controls="details"
            onClick={() => setChoice({ tab: name, epoch })}
            onKeyDown={onKeyDown}
          >
            {name} {name !== 'Failure' && Boolean(counts[name]) && <span class="tag">{counts[name]}</span>}
          </button>
        ))}
      </div>
      <div
        key={tab}
        id="details"
        role="tabpanel"
        class={{ Source: 'is-source', Output: 'is-output' }[tab as string] ?? 'stack'}
        aria-labelledby={`tab-${TABS.indexOf(tab)}`}
        tabIndex={tab === 'Source' ? undefined : 0}
      >
        {contents[tab]()}
      </div>
    </section>
  )
}
