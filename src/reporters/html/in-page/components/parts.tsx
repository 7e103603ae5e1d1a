// Small parts that every view uses. Text from a run only ever becomes a text node, so none of it is read as markup.
import type { ComponentChildren, VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import { formatDuration } from '../../../report-queries.js'

const MARKS = { passed: '✓', failed: '✕', flaky: '!', quarantined: 'Q', skipped: '–', ignored: '✕', running: '…' }
export type Status = keyof typeof MARKS

/** A status as a shape and as a word, and not as a colour alone. */
export function Mark({ status }: { status: Status }): VNode {
  return (
    <span class={`mark ${status}`} role="img" aria-label={status}>
      {MARKS[status]}
    </span>
  )
}

export function Time({ ms }: { ms: number }): VNode {
  return <span class="time">{formatDuration(ms)}</span>
}

export function Section({
  title,
  class: name,
  children,
}: {
  title: string
  class?: string
  children: ComponentChildren
}): VNode {
  return (
    <section class={name}>
      <h3>{title}</h3>
      {children}
    </section>
  )
}

export function Notice({ children }: { children: ComponentChildren }): VNode {
  return <p class="notice">{children}</p>
}

/** Text that scrolls when it is long, also by keyboard. */
export function Code({ children }: { children: ComponentChildren }): VNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a box that scrolls must take the focus
    <pre class="code" tabIndex={0}>
      {children}
    </pre>
  )
}

/** Lines that start with `+`, `-` or a space. */
export function Diff({ lines }: { lines: string[] }): VNode {
  const sides: Record<string, string> = { '+': 'added', '-': 'removed' }
  return (
    <Code>
      {lines.map(line => (
        <div class={sides[line.charAt(0)]}>{line}</div>
      ))}
    </Code>
  )
}

export function Pairs({ pairs }: { pairs: [name: string, value: ComponentChildren][] }): VNode {
  return (
    <dl class="pairs">
      {pairs.map(([name, value]) => (
        <>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </>
      ))}
    </dl>
  )
}

interface DisclosureProps {
  summary: ComponentChildren
  open?: boolean
  class?: string
  children: ComponentChildren
}

/** A `details` element whose content is rendered only while it is open. */
export function Disclosure({ summary, open = false, class: name, children }: DisclosureProps): VNode {
  const [isOpen, setOpen] = useState(open)
  return (
    <details class={name} open={isOpen} onToggle={event => setOpen(event.currentTarget.open)}>
      <summary>{summary}</summary>
      {isOpen && children}
    </details>
  )
}

interface ChoiceProps<T> {
  label: string
  options: [value: T, text: ComponentChildren][]
  value: T
  onChange(value: T): void
}

/** A row of buttons, of which one is pressed. */
export function Choice<T>({ label, options, value, onChange }: ChoiceProps<T>): VNode {
  return (
    <fieldset class="choice" aria-label={label}>
      {options.map(([option, text]) => (
        <button type="button" aria-pressed={option === value} onClick={() => onChange(option)}>
          {text}
        </button>
      ))}
    </fieldset>
  )
}

/** The outcome of `load`, which is called again when `key` changes. It is empty while that is under way. */
export function useLoaded<T>(key: unknown, load: () => Promise<T> | undefined): { value?: T; error?: Error } {
  const [outcome, setOutcome] = useState<{ key: unknown; value?: T; error?: Error }>()
  useEffect(() => {
    let isCurrent = true
    load()?.then(
      value => isCurrent && setOutcome({ key, value }),
      error => isCurrent && setOutcome({ key, error }),
    )
    return () => {
      isCurrent = false
    }
  }, [key])
  return outcome && outcome.key === key ? outcome : {}
}

/** Scrolls `box`, and nothing around it, just far enough to show `element`. */
export function scrollInside(box: Element, element: Element, margin = 0): void {
  const [outer, inner] = [box.getBoundingClientRect(), element.getBoundingClientRect()]
  const nearest = (before: number, after: number): number => Math.min(before - margin, Math.max(0, after + margin))
  box.scrollTop += nearest(inner.top - outer.top, inner.bottom - outer.bottom)
  box.scrollLeft += nearest(inner.left - outer.left, inner.right - outer.right)
}

/** False for a key that belongs to the browser, or to the field that has the focus. */
export function isShortcut(event: KeyboardEvent): boolean {
  const isInField = (event.target as Element).closest?.('input, select, textarea, [contenteditable]')
  return !(event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || isInField)
}
