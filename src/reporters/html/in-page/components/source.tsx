import type { VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import type { ReportedFile } from '../../../types.js'
import { useText } from './files.js'
import { Code, Notice, scrollInside } from './parts.js'

/** How many lines are shown before the marked one, and after it. */
const CONTEXT_LINES = 200

/** A source file, scrolled to a line that is marked. */
export function SourceView({ file, line }: { file: ReportedFile; line: number }): VNode {
  const { value, error } = useText(file)
  const here = useRef<HTMLDivElement>(null)
  useLayoutEffect(() => {
    if (here.current?.parentElement) scrollInside(here.current.parentElement, here.current, 70)
  }, [value, line])
  if (error) return <Notice>{error.message}</Notice>
  const first = Math.max(1, line - CONTEXT_LINES)
  const lines = value
    ?.trimEnd()
    .split(/\r?\n/)
    .slice(first - 1, line + CONTEXT_LINES)
  return (
    <div class="source">
      <Code>
        {lines?.map((text, index) => (
          <div
            key={first + index}
            data-line={first + index}
            {...(first + index === line && { class: 'here', ref: here })}
          >
            {text}
          </div>
        ))}
      </Code>
    </div>
  )
}
