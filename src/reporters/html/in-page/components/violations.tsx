import type { VNode } from 'preact'
import type { ReportedFailure, ReportedFile } from '../../../types.js'
import { FileView, useText } from './files.js'
import { Code, Disclosure, Section } from './parts.js'

/** What is shown of a result of axe-core. */
interface Violation {
  id: string
  impact?: string
  help: string
  helpUrl?: string
  nodes: { target: unknown; html: string; failureSummary?: string }[]
}

export function isViolations({ name, contentType }: ReportedFile): boolean {
  return /^accessibility violations/i.test(name) && contentType.includes('json')
}

/** The failure without its own list of the violations, which the cards replace. */
export function withoutViolations(failure: ReportedFailure): ReportedFailure {
  const isViolation = /^[\w-]+ \((minor|moderate|serious|critical)\): /
  return { ...failure, details: failure.details.filter(({ title }) => !isViolation.test(title)) }
}

/** A test can attach anything under that name. */
function parse(json: string): Violation[] | undefined {
  try {
    const all: Violation[] = JSON.parse(json)
    return all.every(({ nodes }) => nodes.every(({ html }) => typeof html === 'string')) ? all : undefined
  } catch {
    return undefined
  }
}

export function Violations({ file }: { file: ReportedFile }): VNode | null {
  const { value, error } = useText(file)
  if (value === undefined && !error) return null
  const violations = parse(value ?? '')
  if (!violations) return <FileView file={file} />
  return (
    <Section title={`${file.name} (${violations.length})`}>
      {violations.map(({ id, impact, help, helpUrl, nodes }, index) => (
        <Disclosure
          class="violation card"
          open={index === 0}
          summary={
            <>
              {impact && (
                <span class={`verdict ${/critical|serious/.test(impact) ? 'failed' : 'flaky'}`}>{`${impact}`}</span>
              )}{' '}
              <b>{`${help}`}</b>{' '}
              <span class="soft">{`${id} · ${nodes.length} ${nodes.length === 1 ? 'element' : 'elements'}`}</span>
            </>
          }
        >
          {nodes.map(({ target, html, failureSummary = '' }) => (
            <div>
              <code>{[target].flat(2).join(' › ')}</code>
              <Code>{html}</Code>
              <p class="soft lines">{`${failureSummary}`}</p>
            </div>
          ))}
          {/^https:\/\//.test(helpUrl ?? '') && (
            <p>
              <a href={helpUrl} target="_blank" rel="noreferrer">
                How to fix {`${id}`}
              </a>
            </p>
          )}
        </Disclosure>
      ))}
    </Section>
  )
}
