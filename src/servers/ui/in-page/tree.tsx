import { useLayoutEffect, useMemo, useRef } from 'preact/hooks'
import { Time } from '../../../reporters/html/in-page/components/parts.js'
import type { ListedTest, UiState } from '../state.js'
import { Icon, StatusIcon } from './controls.js'
import { movedBy, revealRow, useStored, useVisibleRows } from './hooks.js'
import { isOutdated, type Row, rowsOf, type Status, statusOfGroup, type TreeNode } from './tree-model.js'

const ROW_HEIGHT = 26
/** With more tests than this, files start closed. */
const MAX_OPEN_TESTS = 200

interface TreeProps {
  state: UiState
  nodes: TreeNode[]
  statusOf(test: ListedTest): Status
  /** The id of a node. */
  selected: string
  onSelect(id: string): void
  onRun(node: TreeNode): void
}

/** Only the rows in view are drawn, so the number of tests does not matter. */
export function Tree({ state, nodes, statusOf, selected, onSelect, onRun }: TreeProps) {
  const list = useRef<HTMLDivElement>(null)
  const [toggled, setToggled] = useStored<Record<string, boolean>>('open', {})
  const rows = useMemo(() => {
    const isFew = nodes.reduce((sum, node) => sum + node.tests.length, 0) <= MAX_OPEN_TESTS
    const holdsSelected = (node: TreeNode): boolean => node.tests.some(test => test.uid === selected)
    const isOpen = (node: TreeNode): boolean =>
      node.kind !== 'test' && (holdsSelected(node) || (toggled[node.id] ?? (isFew || node.kind !== 'file')))
    return rowsOf(nodes, isOpen)
  }, [nodes, toggled, selected])
  const cursor = rows.findIndex(row => row.node.id === selected)
  const visible = useVisibleRows(list, rows.length, ROW_HEIGHT, cursor)
  useLayoutEffect(() => revealRow(list.current, cursor, ROW_HEIGHT), [selected, cursor < 0])

  const setOpen = ({ node }: Row, isOpen: boolean): void => {
    setToggled({ ...toggled, [node.id]: isOpen })
    onSelect(node.id)
  }
  /** A file that was opened by a run stays open once the user moves in it. */
  const select = (row: Row | undefined): void => {
    if (!row) return
    const file = [rows[cursor]?.parent, rows[cursor]?.parent?.parent].find(each => each?.node.kind === 'file')
    if (file && !toggled[file.node.id]) setToggled({ ...toggled, [file.node.id]: true })
    onSelect(row.node.id)
  }
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.altKey || event.ctrlKey || event.metaKey) return
    const row = rows[cursor]
    const moved = movedBy(event.key, cursor, rows.length)
    if (moved !== undefined) select(rows[moved])
    else if (!row) return
    else if (event.key === 'Enter') onRun(row.node)
    else if (event.key === 'ArrowLeft') row.isOpen ? setOpen(row, false) : select(row.parent)
    else if (event.key !== 'ArrowRight') return
    else if (row.node.kind !== 'test') row.isOpen ? select(rows[cursor + 1]) : setOpen(row, true)
    event.preventDefault()
  }

  const drawRow = (index: number) => {
    const row = rows[index] as Row
    const { node } = row
    const test = node.kind === 'test' ? node.tests[0] : undefined
    const status = statusOfGroup(node.tests, statusOf)
    const outcome = test && status === state.outcomes[test.uid]?.status ? state.outcomes[test.uid] : undefined
    const hasVerdict = ['passed', 'flaky', 'failed'].includes(status)
    const outdated = hasVerdict
      ? node.tests.filter(each => statusOf(each) === status).map(each => isOutdated(state, each))
      : []
    // One failure that is up to date makes a group's so, but a pass needs them all.
    const isStale = status === 'failed' ? !outdated.includes(false) : outdated.includes(true)
    const remark = outcome?.needsCleanRun ? 'needs a clean run' : isStale ? 'edited since' : ''
    return (
      // biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: The tree has the focus and takes the keys.
      <div
        key={node.id}
        id={`row-${index}`}
        role="treeitem"
        class={`ui-row${isStale ? ' is-stale' : ''}`}
        style={{ top: `${index * ROW_HEIGHT}px`, paddingLeft: `${row.level * 14 - 8}px` }}
        aria-level={row.level}
        aria-posinset={row.position}
        aria-setsize={row.siblings}
        aria-expanded={test ? undefined : row.isOpen}
        aria-selected={index === cursor}
        onClick={() => (test ? select(row) : setOpen(row, !row.isOpen))}
        onDblClick={() => test && onRun(node)}
      >
        <span class="ui-twisty">{!test && <Icon name="chevron" />}</span>
        <StatusIcon status={status} remark={remark} />
        <span class="ui-label" title={[node.label, node.note, remark].filter(Boolean).join(' · ')}>
          {node.label}
          <span class="soft"> {test ? test.tags.filter(tag => !test.title.includes(tag)).join(' ') : node.note}</span>
        </span>
        <span class="ui-aside">
          {outcome?.needsCleanRun ? 'edited' : outcome?.duration ? <Time ms={outcome.duration} /> : ''}
          {!test && node.tests.length}
        </span>
        <button
          type="button"
          class="ui-button is-compact"
          tabIndex={-1}
          aria-hidden="true"
          title="Run (Enter)"
          onClick={event => {
            event.stopPropagation()
            list.current?.focus()
            onRun(node)
          }}
          onDblClick={event => event.stopPropagation()}
        >
          <Icon name="run" />
        </button>
      </div>
    )
  }

  return (
    <div
      ref={list}
      id="tree"
      class="ui-tree"
      role="tree"
      aria-label="Tests"
      tabIndex={0}
      hidden={rows.length === 0}
      aria-activedescendant={cursor < 0 ? undefined : `row-${cursor}`}
      onKeyDown={onKeyDown}
    >
      <div role="none" style={{ height: `${rows.length * ROW_HEIGHT}px` }}>
        {visible.map(drawRow)}
      </div>
    </div>
  )
}
