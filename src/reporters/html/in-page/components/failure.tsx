import type { VNode } from 'preact'
import { reasonOf } from '../../../report-queries.js'
import type { ReportedFailure } from '../../../types.js'
import { Code, Diff, Disclosure, Section } from './parts.js'

interface FailureProps {
  failure: ReportedFailure
  /** Called with the `id` of a cause's step. Without it, a cause has no link. */
  onStepId?(id: number): void
}

/** A failure: first what went wrong in the page, then the error, and the code beside it. */
export function FailureView({ failure, onStepId }: FailureProps): VNode {
  const { causes = [], diff, expected, actual, details, location, frame = [], hint, stack } = failure
  return (
    <div class="failure">
      {causes.length > 0 && (
        <ul class="causes" aria-label="What went wrong before the failure">
          {causes.map(({ text, step }) => (
            <li>
              {text}{' '}
              {onStepId && step !== undefined && (
                <button type="button" class="link" onClick={() => onStepId(step)}>
                  Show the step
                </button>
              )}
            </li>
          ))}
        </ul>
      )}
      <pre class="reason">{reasonOf(failure)}</pre>
      <div class="columns">
        {diff && (
          <Section title="+ expected, - actual">
            <Diff lines={diff} />
          </Section>
        )}
        {!diff &&
          expected !== undefined &&
          Object.entries({ Expected: expected, Actual: actual }).map(([title, value]) => (
            <Section title={title} class="value">
              <Code>{value}</Code>
            </Section>
          ))}
        {details.map(({ title, lines }) => (
          <Section title={title}>
            {title.startsWith('Difference') ? <Diff lines={lines} /> : <Code>{lines.join('\n')}</Code>}
          </Section>
        ))}
        {location && (
          <Section title={`${location.file}:${location.line}:${location.column}`}>
            {frame.length > 0 && (
              <Code>
                {frame.map(line => (
                  <div class={line.startsWith('>') ? 'here' : 'soft'}>{line}</div>
                ))}
              </Code>
            )}
          </Section>
        )}
      </div>
      {hint && (
        <p>
          <b>Hint: </b>
          {hint}
        </p>
      )}
      {failure.code && failure.name === 'RunthroughError' && <p class="soft">Code: {failure.code}</p>}
      {stack.length > 0 && (
        <Disclosure class="soft" summary="Stack">
          <Code>{stack.join('\n')}</Code>
        </Disclosure>
      )}
    </div>
  )
}
