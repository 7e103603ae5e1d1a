// The parts of the report that are about the whole run.
import type { VNode } from 'preact'
import { formatDuration } from '../../../report-queries.js'
import type { PageData } from '../../data.js'
import { FailureView } from '../components/failure.js'
import { Disclosure, Notice } from '../components/parts.js'
import { ThemeButton } from '../components/theme.js'

export function verdictOf({ cancelled, hasFailed }: PageData): string {
  return cancelled ? 'cancelled' : hasFailed ? 'failed' : 'passed'
}

export function Header({ data }: { data: PageData }): VNode {
  const { name, hasFailed, startedAt, duration, shard, missingFiles } = data
  const facts = [
    new Date(startedAt).toLocaleString(),
    formatDuration(duration),
    shard && `shard ${shard.index}/${shard.total}`,
  ]
  return (
    <header class="bar">
      <h1>{name || 'Test report'}</h1>
      <span class={`verdict ${hasFailed ? 'failed' : 'passed'}`}>{verdictOf(data)}</span>
      <span class="soft">{facts.filter(Boolean).join(' · ')}</span>
      <ThemeButton />
      {missingFiles > 0 && (
        <Notice>
          {missingFiles === 1 ? '1 picture or file was' : `${missingFiles} pictures or files were`} missing when this
          report was written. {data.merged && "Copy each shard's whole output folder before merging."}
        </Notice>
      )}
    </header>
  )
}

export function RunErrors({ data: { errors } }: { data: PageData }): VNode | null {
  if (errors.length === 0) return null
  return (
    <Disclosure class="card errors" open summary={<h2 class="failed">Failures outside any test: {errors.length}</h2>}>
      {errors.map(failure => (
        <FailureView failure={failure} />
      ))}
    </Disclosure>
  )
}

export function History({ data: { history } }: { data: PageData }): VNode | null {
  if (history.length === 0) return null
  return (
    <details id="history" class="card">
      <summary>Earlier runs</summary>
      <table>
        <tr>
          {['Started', 'Passed', 'Failed', 'Flaky', 'Skipped', 'Took'].map(name => (
            <th scope="col">{name}</th>
          ))}
        </tr>
        {history.toReversed().map(({ startedAt, passed, failed, flaky, skipped, duration }) => (
          <tr>
            {[new Date(startedAt).toLocaleString(), passed, failed, flaky, skipped, formatDuration(duration)].map(
              cell => (
                <td>{cell}</td>
              ),
            )}
          </tr>
        ))}
      </table>
    </details>
  )
}
