import type { ComponentChildren } from 'preact'
import { useState } from 'preact/hooks'
import { useStored } from './hooks.js'
import type { Status } from './tree-model.js'

const CIRCLE = 'M8 2.5a5.5 5.5 0 1 0 0 11a5.5 5.5 0 0 0 0-11'
/** Outlines on a 16 by 16 grid. */
const ICONS = {
  run: 'M4.5 2.5v11l9-5.5z',
  stop: 'M3.5 3.5h9v9h-9z',
  pause: 'M5.5 3v10M10.5 3v10',
  step: 'M2 9a6 6 0 0 1 11.5-1.5M14 3.5v4h-4M8 12.5v.1',
  reload: 'M13.5 8a5.5 5.5 0 1 1-1.7-4M13 1.5v3.2H9.8',
  pick: 'M8 1v3M8 12v3M1 8h3M12 8h3M8 3.5a4.5 4.5 0 1 0 0 9a4.5 4.5 0 0 0 0-9',
  copy: 'M5.5 5.5h8v8h-8zM2.5 10.5v-8h8',
  keys: 'M1.5 4h13v8h-13zM4 6.5h.1M6.7 6.5h.1M9.3 6.5h.1M12 6.5h.1M5 9.5h6',
  chevron: 'M6 4l4 4l-4 4',
  back: 'M10 4L6 8l4 4',
  passed: 'M3 8.5l3.2 3.2L13 4.5',
  failed: 'M4 4l8 8M12 4l-8 8',
  flaky: 'M2 9.5c2-5 4-5 6-1.5s4 3.5 6-1.5',
  skipped: `${CIRCLE}M4.2 11.8l7.6-7.6`,
  stopped: 'M4.5 4.5h7v7h-7z',
  running: 'M8 2.5a5.5 5.5 0 1 1-5.5 5.5',
  paused: 'M5.5 3.5v9M10.5 3.5v9',
  queued: `${CIRCLE}M8 5v3l2 1.5`,
  none: 'M8 5a3 3 0 1 0 0 6a3 3 0 0 0 0-6',
}

export function Icon({ name }: { name: keyof typeof ICONS }) {
  return (
    <svg class={`ui-icon is-${name}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  )
}

export function StatusIcon({ status, remark }: { status: Status; remark?: string }) {
  const label = [status === 'none' ? 'not run' : status, remark].filter(Boolean).join(', ')
  return (
    <span class="ui-status" role="img" aria-label={label} title={label}>
      <Icon name={status} />
    </span>
  )
}

interface ButtonProps {
  icon?: keyof typeof ICONS
  label: string
  /** Shows the icon alone. */
  isCompact?: boolean
  isPrimary?: boolean
  shortcut?: string
  disabled?: boolean
  pressed?: boolean
  onClick(): void
}

/** A disabled one can still have the focus, which it would otherwise drop when a click disables it. */
export function Button({ icon, label, isCompact, isPrimary, shortcut, disabled, pressed, onClick }: ButtonProps) {
  return (
    <button
      type="button"
      class={`ui-button${isPrimary ? ' is-primary' : ''}${isCompact ? ' is-compact' : ''}`}
      title={shortcut ? `${label} (${shortcut})` : isCompact ? label : undefined}
      aria-label={isCompact ? label : undefined}
      aria-keyshortcuts={shortcut}
      aria-disabled={disabled}
      aria-pressed={pressed}
      onClick={() => disabled || onClick()}
    >
      {icon && <Icon name={icon} />}
      {!isCompact && label}
    </button>
  )
}

export function CopyButton({ label, text }: { label: string; text: string }) {
  const [said, setSaid] = useState('')
  const copy = async (): Promise<void> => {
    setSaid(
      await navigator.clipboard.writeText(text).then(
        () => 'Copied',
        () => 'The browser refused',
      ),
    )
    setTimeout(setSaid, 2000, '')
  }
  return (
    <>
      <span class="soft" role="status">
        {said}
      </span>
      <Button icon="copy" label={label} disabled={!text} onClick={copy} />
    </>
  )
}

interface SplitProps {
  name: string
  direction: 'row' | 'column'
  /** The first pane's share, in percent. */
  initial: number
  children: [ComponentChildren, ComponentChildren]
}

/** Two panes, and a border between them that can be dragged or moved with the arrow keys. The second may be missing. */
export function Split({ name, direction, initial, children: [first, second] }: SplitProps) {
  const [share, setShare] = useStored(`split ${name}`, initial)
  const resize = (percent: number): void => setShare(Math.round(Math.max(12, Math.min(88, percent)) * 10) / 10)
  const drag = (event: PointerEvent): void => {
    const border = event.currentTarget as HTMLElement
    if (!border.hasPointerCapture(event.pointerId)) return
    const { x, y, width, height } = (border.parentElement as HTMLElement).getBoundingClientRect()
    resize(100 * (direction === 'row' ? (event.clientX - x) / width : (event.clientY - y) / height))
  }
  const nudge = (event: KeyboardEvent): void => {
    const step = { ArrowLeft: -3, ArrowUp: -3, ArrowRight: 3, ArrowDown: 3 }[event.key]
    if (step) resize(share + step)
  }
  return (
    <div class={`ui-split is-${direction}`}>
      <div style={{ flex: `${second ? share : 100} 1 0` }}>{first}</div>
      {second && (
        <>
          <hr
            tabIndex={0}
            aria-label={`Size of the ${name}`}
            aria-orientation={direction === 'row' ? 'vertical' : 'horizontal'}
            aria-valuenow={Math.round(share)}
            onPointerDown={event => event.currentTarget.setPointerCapture(event.pointerId)}
            onPointerMove={drag}
            onKeyDown={nudge}
          />
          <div style={{ flex: `${100 - share} 1 0` }}>{second}</div>
        </>
      )}
    </div>
  )
}
