import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { allSteps } from '../../../report-queries.js'
import type { ReportedAttempt, ReportedFile, ReportedOrigin, ReportedSnapshot, ReportedStep } from '../../../types.js'
import { Activity, placeOf } from './activity.js'
import { Picture } from './files.js'
import { Choice, Code, Diff, Disclosure, Pairs, Section } from './parts.js'
import { SnapshotView } from './snapshot.js'
import { SourceView } from './source.js'
import { failedStep, shortText } from './step-queries.js'

interface StepProps {
  attempt: ReportedAttempt
  /** Unset for a failure that came before any step. */
  step: ReportedStep | undefined
}

/** The stored forms of a step's page by their names, in the order of time. A group has those of its last step. */
function pagesOf(
  attempt: ReportedAttempt,
  step: ReportedStep | undefined,
): [string, ReportedSnapshot | ReportedFile][] {
  const inner = allSteps(step && [step])
  const last = inner.findLast(each => each.before ?? each.after ?? each.screenshot)
  const failed = failedStep(attempt)
  const atFailure = (failed ? inner.includes(failed) : !step) ? attempt.page : undefined
  const pages = {
    Before: last === step ? last?.before : undefined,
    After: last?.after,
    'At the failure': atFailure?.snapshot,
    Picture: atFailure?.screenshot ?? last?.screenshot,
  }
  return Object.entries(pages).flatMap(([name, page]) => (page ? [[name, page]] : []))
}

/** The page at a step. It opens on the failure, or else on the page in which an action found its target. */
export function StepPage({ attempt, step }: StepProps): VNode | null {
  const [choice, setChoice] = useState<{ at: unknown; name: string }>()
  const root = useRef<HTMLDivElement>(null)
  // A picture and a DOM each have their own buttons, so the one that was pressed may be gone.
  useLayoutEffect(() => {
    if (choice) root.current?.querySelector<HTMLElement>('.choice [aria-pressed=true]')?.focus({ preventScroll: true })
  }, [choice])
  const pages = new Map(pagesOf(attempt, step))
  const at = step?.id ?? step
  const name = [choice?.at === at && choice?.name, 'At the failure', ...pages.keys()].find(each =>
    pages.has(each || ''),
  )
  const page = pages.get(name || '')
  if (!name || !page) {
    if (!attempt.page?.snapshot) return null
    return (
      <p class="empty">
        No page was stored for this step. <code>--trace</code> stores one for each step that uses the browser.
      </p>
    )
  }
  const choices = (pages.size > 1 || 'dom' in page) && (
    <Choice
      label="Moment"
      options={[...pages.keys()].map(each => [each, each])}
      value={name}
      onChange={chosen => setChoice({ at, name: chosen })}
    />
  )
  return (
    <div ref={root}>
      {'dom' in page ? (
        <SnapshotView snapshot={page} resources={attempt.resources}>
          {choices}
        </SnapshotView>
      ) : (
        <div class="film stack">
          {choices}
          <Picture file={page} alt={step ? `The page after: ${shortText(step)}` : 'The page at the failure'} />
        </div>
      )}
    </div>
  )
}

/** What a step caused, how it changed the ARIA tree, and its source. */
export function StepDetails({ attempt, step, withFiles = true }: StepProps & { withFiles?: boolean }): VNode {
  const ids = new Set(allSteps(step && [step]).flatMap(({ id }) => id ?? []))
  const isOwn = (entry: ReportedOrigin): boolean => ids.has(entry.step ?? -1)
  const { location, ariaChange, target } = step ?? {}
  const source = withFiles ? attempt.sources?.find(({ name }) => name === location?.file) : undefined
  const facts = Object.entries({ Target: target && <code>{target}</code>, In: step && placeOf(step) }).filter(
    ([, value]) => value,
  )
  return (
    <>
      {step && shortText(step) !== step.text && <Code>{step.text}</Code>}
      {facts.length > 0 && <Pairs pairs={facts} />}
      <Activity
        key={step?.id}
        requests={attempt.requests.filter(isOwn)}
        messages={attempt.console.filter(isOwn)}
        startedAt={attempt.startedAt}
        scope="step"
      />
      {ariaChange && ariaChange.length > 0 && (
        <Section title="Change in the ARIA tree">
          <Diff lines={ariaChange} />
        </Section>
      )}
      {attempt.page?.aria && step === failedStep(attempt) && (
        <Disclosure summary="ARIA tree at the failure">
          <Code>{attempt.page.aria}</Code>
        </Disclosure>
      )}
      {location && (
        <Section title={`Source: ${location.file}:${location.line}`}>
          {source ? <SourceView file={source} line={location.line} /> : step?.code && <Code>{step.code}</Code>}
        </Section>
      )}
    </>
  )
}
