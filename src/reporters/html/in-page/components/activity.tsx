import type { VNode } from 'preact'
import { formatDuration } from '../../../report-queries.js'
import type { ReportedBody, ReportedMessage, ReportedOrigin, ReportedRequest } from '../../../types.js'
import { FileText } from './files.js'
import { Code, Disclosure, Pairs, Section, Time } from './parts.js'

interface ActivityProps {
  requests: ReportedRequest[]
  messages: ReportedMessage[]
  /** The start of the attempt, from which times count. */
  startedAt: number
  scope: 'step' | 'test'
  /** Called with the `id` of the step that caused an entry. Without it, an entry has no link. */
  onStepId?(id: number): void
}

export function hasFailed({ error, status = 0 }: ReportedRequest): boolean {
  return error !== undefined || status >= 400
}

/** The session and the tab, unless they are the main user's first. */
export function placeOf({ session, tab = 1 }: Pick<ReportedOrigin, 'session' | 'tab'>): string {
  return [session !== undefined && `session ${session}`, tab > 1 && `tab ${tab}`].filter(Boolean).join(', ')
}

/** The errors, console messages and requests of a page. */
export function Activity({ requests, messages, startedAt, scope, onStepId }: ActivityProps): VNode {
  const origin = ({ time, step, ...place }: ReportedOrigin): VNode => (
    <span class="origin">
      {[placeOf(place), `at ${formatDuration(Math.max(0, time - startedAt))}`].filter(Boolean).join(' · ')}{' '}
      {onStepId && step !== undefined && (
        <button type="button" class="link" onClick={() => onStepId(step)}>
          Show the step
        </button>
      )}
    </span>
  )
  const list = (title: string, entries: ReportedMessage[]): VNode | false =>
    entries.length > 0 && (
      <Section title={`${title} of this ${scope} (${entries.length})`}>
        <ul class="entries">
          {entries.map(message => (
            <Message message={message} origin={origin(message)} />
          ))}
        </ul>
      </Section>
    )
  return (
    <>
      {list(
        'Page errors',
        messages.filter(({ type }) => type === 'pageerror'),
      )}
      {requests.length > 0 && (
        <Section title={`Requests of this ${scope} (${requests.length})`}>
          <ul class="entries">
            {requests.map(request => (
              <Request request={request} origin={origin(request)} open={scope === 'step' && hasFailed(request)} />
            ))}
          </ul>
        </Section>
      )}
      {list(
        'Console',
        messages.filter(({ type }) => type !== 'pageerror'),
      )}
    </>
  )
}

function Message({ message, origin }: { message: ReportedMessage; origin: VNode }): VNode {
  const { type, text, source, stack } = message
  const tone = /error|assert/.test(type) ? 'failed' : type.startsWith('warn') ? 'flaky' : 'soft'
  return (
    <li class="entry message">
      <span class={`kind ${tone}`}>{type === 'pageerror' ? 'uncaught' : type}</span>
      <div class="what">
        <pre>{text}</pre>
        {source && <p class="soft">{source}</p>}
        {stack && (
          <Disclosure class="soft" summary="Stack">
            <Code>{stack}</Code>
          </Disclosure>
        )}
      </div>
      {origin}
    </li>
  )
}

function Request({ request, origin, open }: { request: ReportedRequest; origin: VNode; open: boolean }): VNode {
  const { method, url, type, status, duration, error } = request
  const summary = (
    <span class="entry">
      <span class={`kind ${hasFailed(request) ? 'failed' : 'soft'}`}>{status ?? (error ? 'failed' : 'pending')}</span>
      <span class="what">
        <b>{method}</b> {url} {error && <span class="failed">{error}</span>}
      </span>
      {duration !== undefined && <Time ms={duration} />}
    </span>
  )
  return (
    <li>
      <Disclosure class="request" summary={summary} open={open}>
        <div class="stack">
          <p class="soft">
            {type} · {origin}
          </p>
          <Body title="Response body" body={request.responseBody} />
          <Body title="Request body" body={request.requestBody} />
          <Headers title="Response headers" headers={request.responseHeaders} />
          <Headers title="Request headers" headers={request.requestHeaders} />
        </div>
      </Disclosure>
    </li>
  )
}

function Headers({ title, headers = {} }: { title: string; headers?: Record<string, string> }): VNode | null {
  const pairs = Object.entries(headers)
  if (pairs.length === 0) return null
  return (
    <Disclosure class="headers" summary={`${title} (${pairs.length})`}>
      <Pairs pairs={pairs} />
    </Disclosure>
  )
}

function Body({ title, body }: { title: string; body?: ReportedBody }): VNode | null {
  if (!body?.size) return null
  return (
    <div>
      <h4>
        {title}
        {body.size > body.text.length && ` (${body.size.toLocaleString('en')} characters)`}
      </h4>
      {body.file ? <FileText file={body.file} /> : <Code>{body.text}</Code>}
    </div>
  )
}
