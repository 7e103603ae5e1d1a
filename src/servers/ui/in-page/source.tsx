import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks'
import type { Command } from '../protocol.js'
import type { Place, UiState } from '../state.js'
import { ask } from './connection.js'
import { Button } from './controls.js'
import { highlight } from './highlight.js'
import { movedBy, revealRow, useLoaded, useVisibleRows } from './hooks.js'

const LINE_HEIGHT = 20

/** The line to show, and why. */
export interface Spot extends Place {
  kind: 'running' | 'paused' | 'failed' | 'chosen'
  /** Shown at the end of the line. */
  note?: string | undefined
}

interface SourceProps {
  state: UiState
  spot: Spot | undefined
  /** The files that the test's steps are in. */
  files: string[]
  send(command: Command): void
}

/** A file as it is on disk now, with the line that runs, and a breakpoint to set on each line. */
export function Source({ state, spot, files, send }: SourceProps) {
  const list = useRef<HTMLDivElement>(null)
  const where = `${spot?.file}:${spot?.line}`
  // The user's choice of a file or a line lasts until the test moves on.
  const [choice, setChoice] = useState<{ where: string; file: string; line: number }>()
  const { file, line: cursor = 1 } = (choice?.where === where ? choice : spot) ?? {}
  const { value: text, error } = useLoaded(
    file,
    `${state.lastEdit} ${state.phase} ${state.activity} ${!state.pause}`,
    file => ask({ type: 'source', file }),
  )
  const lines = useMemo(() => (file && text !== undefined ? highlight(file, text) : []), [file, text])
  const focused = Math.min(cursor, lines.length) - 1
  const visible = useVisibleRows(list, lines.length, LINE_HEIGHT, focused)
  const breakpoints = new Set(state.breakpoints.filter(each => each.file === file).map(each => each.line))
  useLayoutEffect(() => {
    revealRow(list.current, focused, LINE_HEIGHT, 3)
    if (list.current?.contains(document.activeElement))
      list.current.querySelector<HTMLElement>('[tabindex="0"]')?.focus()
  }, [file, focused])

  const onKeyDown = (event: KeyboardEvent): void => {
    const moved = movedBy(event.key, focused, lines.length)
    if (moved === undefined || !file) return
    event.preventDefault()
    setChoice({ where, file, line: moved + 1 })
  }
  const drawLine = (index: number) => {
    const line = index + 1
    const mark = spot && spot.file === file && spot.line === line ? spot : undefined
    return (
      <div
        key={line}
        class={`ui-line${mark ? ` is-${mark.kind}` : ''}`}
        style={{ top: `${index * LINE_HEIGHT}px` }}
        aria-current={mark ? 'step' : undefined}
      >
        <button
          type="button"
          tabIndex={index === focused ? 0 : -1}
          aria-label={`Breakpoint at line ${line}`}
          aria-describedby={`line-${line}`}
          aria-pressed={breakpoints.has(line)}
          onKeyDown={onKeyDown}
          onClick={() => file && send({ type: 'breakpoint', file, line, on: !breakpoints.has(line) })}
        >
          {line}
        </button>
        <code id={`line-${line}`}>
          {lines[index]?.map(({ text, kind }) => (kind ? <span class={`is-${kind}`}>{text}</span> : text))}
        </code>
        {mark?.note && <span class="ui-note">{mark.note}</span>}
      </div>
    )
  }

  const names = [...new Set([file ?? [], files, state.breakpoints.map(each => each.file), state.supportFiles].flat())]
  const path = `${state.root}/${file}`.replaceAll('\\', '/').replace(/^\/?/, '/')
  const count = state.breakpoints.length
  return (
    <div class="ui-source">
      <div class="ui-bar" hidden={!file}>
        <select
          aria-label="Source file"
          value={file}
          onChange={({ currentTarget: { value } }) =>
            setChoice({ where, file: value, line: value === spot?.file ? spot.line : 1 })
          }
        >
          {names.map(name => (
            <option key={name}>{name}</option>
          ))}
        </select>
        <a href={`vscode://file${path.split('/').map(encodeURIComponent).join('/')}:${cursor}`}>Open in VS Code</a>
        <span class="ui-gap" />
        {count > 0 ? (
          <Button
            label={`Remove ${count} breakpoint${count === 1 ? '' : 's'}`}
            onClick={() => send({ type: 'clearBreakpoints' })}
          />
        ) : (
          <span class="soft">Click a line number to set a breakpoint</span>
        )}
      </div>
      {(error || !file) && <p class="ui-empty">{error ?? 'Choose a test or a file to see its code.'}</p>}
      <div ref={list} class="ui-code">
        <div style={{ height: `${lines.length * LINE_HEIGHT}px` }}>{visible.map(drawLine)}</div>
      </div>
    </div>
  )
}
