import type { ComponentChildren, VNode } from 'preact'
import { useContext, useRef } from 'preact/hooks'
import { allSteps, formatDuration, outcomeOf } from '../../../report-queries.js'
import type { ReportedAttempt, ReportedFile, ReportedTest } from '../../../types.js'
import { SHOWN, type Shown } from '../../data.js'
import { Activity } from './activity.js'
import { Comparison, comparisonsIn } from './comparison.js'
import { FailureView } from './failure.js'
import { Files, FileView } from './files.js'
import { Choice, Code, Mark, Notice, Pairs, Section } from './parts.js'
import { Replay } from './replay.js'
import { openingStep } from './step-queries.js'
import { isViolations, Violations, withoutViolations } from './violations.js'

/** What is chosen in a test. What is unset falls to the last attempt that failed, and to the step of its failure. */
export interface Selection {
  /** An index in `attempts`. */
  attempt?: number
  /** An index in `allSteps(attempt.steps)`. */
  step?: number
}

interface TestProps {
  test: ReportedTest
  selection: Selection
  onSelect(selection: Selection): void
  shown?: Shown
  /** Shown under the title. */
  children?: ComponentChildren
}

/** All that is known of a test. Give it the test's uid as its `key`. */
export function TestView({ test, selection, onSelect, shown = SHOWN, children }: TestProps): VNode {
  const { title, suite, file, line, tags, worker, shard, meta, notes, output } = test
  const status = test.running ? 'running' : outcomeOf(test)
  const attempts = shown.showRetries ? test.attempts : test.attempts.slice(-1)
  const lastFailed = attempts.findLastIndex(({ failure }) => failure)
  const index = attempts[selection.attempt ?? -1] ? (selection.attempt as number) : Math.max(0, lastFailed)
  const attempt = attempts[index]
  const facts = [
    suite,
    line ? `${file}:${line}` : file,
    attempts.length > 0 && formatDuration(test.duration),
    shard && `shard ${shard}`,
    worker && `worker ${worker}`,
  ]
  const unclean = notes.find(({ type }) => type === 'needs one clean run')
  const metadata = Object.entries(shown.showMetadata ? meta : {})
  return (
    <div class="test stack">
      <div>
        <div class="bar">
          <h2>{title}</h2>
          <span class={`verdict ${status}`}>{test.notRun ? 'not run' : status}</span>
        </div>
        <p class="bar soft">
          {facts.filter(Boolean).join(' · ')}
          {shown.showTags && tags.map(tag => <span class="tag">{tag}</span>)}
        </p>
      </div>
      {children}
      {test.quarantined && <Notice>In quarantine, so it cannot fail the run: {test.quarantined}</Notice>}
      {unclean && (
        <Notice>
          <b>Needs one clean run.</b> {unclean.text}
        </Notice>
      )}
      {test.skipReason && <p>{test.skipReason}</p>}
      {attempts.length > 1 && (
        <Choice
          label="Attempts"
          options={attempts.map(({ failure }, at) => [
            at,
            <>
              <Mark status={failure ? 'failed' : 'passed'} /> Attempt {at + 1}
            </>,
          ])}
          value={index}
          onChange={at => onSelect({ attempt: at })}
        />
      )}
      {attempt && (
        <AttemptView
          key={index}
          attempt={attempt}
          step={selection.step}
          onStep={step => onSelect({ attempt: selection.attempt, step })}
          shown={shown}
        />
      )}
      {notes
        .filter(note => note !== unclean)
        .map(({ type, text }) => (
          <Section title={type}>
            <Code>{text}</Code>
          </Section>
        ))}
      {output && (
        <Section title="Output">
          <Code>{output}</Code>
        </Section>
      )}
      {metadata.length > 0 && (
        <Section title="Metadata">
          <Pairs
            pairs={metadata.map(([name, value]) => [name, typeof value === 'string' ? value : JSON.stringify(value)])}
          />
        </Section>
      )}
    </div>
  )
}

interface AttemptProps {
  attempt: ReportedAttempt
  /** An index in `allSteps(attempt.steps)`. Unset, it is the step that failed, or that is running. */
  step?: number
  onStep(index: number): void
  shown?: Shown
}

export function AttemptView({ attempt, step, onStep, shown = SHOWN }: AttemptProps): VNode {
  const { failure, startedAt, omitted = [] } = attempt
  const { showSteps, includeArtifacts } = shown
  const root = useRef<HTMLDivElement>(null)
  const all = allSteps(attempt.steps)
  const files = includeArtifacts ? [...all.flatMap(each => each.attachments ?? []), ...attempt.attachments] : []
  const comparisons = comparisonsIn(files)
  // A step's attachment is listed with its attempt too.
  const violations = [...new Map(files.filter(isViolations).map(file => [file.path, file])).values()]
  const source = useContext(Files)
  const hasCards = violations.some(file => source.urlOf(file) !== undefined)
  const compared = comparisons.flatMap(({ expected, actual, difference }) =>
    [expected, actual, difference ?? []].flat(),
  )
  const featured = new Set([...compared, ...violations].map(({ name }) => name))
  const showsFile = ({ name }: ReportedFile): boolean => includeArtifacts && !featured.has(name)
  const attachments = attempt.attachments.filter(showsFile)
  const onStepId = (id: number): void => {
    onStep(all.findIndex(each => each.id === id))
    root.current?.querySelector('.replay')?.scrollIntoView({ block: 'start' })
  }
  const replayed = showSteps ? attempt : { ...attempt, steps: [] }
  return (
    <div class="attempt stack" ref={root}>
      {failure && (
        <FailureView
          failure={hasCards ? withoutViolations(failure) : failure}
          onStepId={showSteps ? onStepId : undefined}
        />
      )}
      {comparisons.map(images => (
        <Comparison images={images} />
      ))}
      {violations.map(file => (
        <Violations file={file} />
      ))}
      {(replayed.steps.length > 0 || attempt.page) && (
        <Replay
          attempt={replayed}
          step={step !== undefined && all[step] ? step : openingStep(replayed)}
          onStep={onStep}
          withFiles={includeArtifacts}
          showsFile={showsFile}
        />
      )}
      {omitted.map(sentence => (
        <Notice>{sentence}</Notice>
      ))}
      <Activity
        requests={attempt.requests}
        messages={attempt.console}
        startedAt={startedAt}
        scope="test"
        onStepId={showSteps ? onStepId : undefined}
      />
      {attachments.length > 0 && (
        <Section title="Attachments">
          {attachments.map(file => (
            <FileView file={file} />
          ))}
        </Section>
      )}
    </div>
  )
}
