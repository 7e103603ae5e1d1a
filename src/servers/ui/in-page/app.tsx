import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks'
import { FailureView } from '../../../reporters/html/in-page/components/failure.js'
import type { Command } from '../protocol.js'
import type { UiState } from '../state.js'
import { ask, type Link, useServerState } from './connection.js'
import { Button, Split } from './controls.js'
import { Filters } from './filters.js'
import { useStored } from './hooks.js'
import { useShortcuts } from './shortcuts.js'
import { TestPanel } from './test-panel.js'
import { Toolbar } from './toolbar.js'
import { Tree } from './tree.js'
import { buildTree, type Filter, findNode, groupOf, search, statusesOf, type TreeNode } from './tree-model.js'

/** A test that ends sooner is not shown as it runs, which would only flicker. */
const FOLLOW_MS = 300

const LINK_TROUBLE: Partial<Record<Link, string>> = {
  lost: 'The connection is lost, and this page is out of date. It catches up as soon as the server answers.',
  refused: 'The UI was started again, with another token. Open the URL that it printed.',
}

export function App() {
  const [state, link] = useServerState()
  const [filter, setFilter] = useStored<Filter>('filter', { text: '', tag: '', status: '' })
  const [selected, select] = useSelection(state)
  const [refusal, setRefusal] = useState('')
  const { tests, outcomes, phase } = state

  const found = useMemo(() => search(tests, filter), [tests, filter.text, filter.tag])
  // By the last outcome, so that a failed test stays in the tree while it runs again.
  const groups = found.map(({ uid, skipped }) => groupOf(skipped ? 'skipped' : (outcomes[uid]?.status ?? 'none')))
  const shown = filter.status ? found.filter((_, index) => groups[index] === filter.status) : found
  const nodes = useMemo(() => buildTree(shown), [shown])
  const test = useMemo(() => tests.find(({ uid }) => uid === selected), [tests, selected])
  const node = useMemo(() => findNode(nodes, selected), [nodes, selected])

  const send = (command: Command): void => {
    setRefusal('')
    ask(command).catch((error: Error) => setRefusal(error.message))
  }
  const run = ({ kind, tests: chosen }: Pick<TreeNode, 'kind' | 'tests'>): void => {
    // A file is run by its name, so that Watch also runs the tests that are added to it.
    const isWhole = shown.length === tests.length && (kind === 'file' || kind === 'folder')
    if (isWhole) send({ type: 'run', files: [...new Set(chosen.map(({ file }) => file))] })
    else send({ type: 'run', tests: chosen.map(({ uid }) => uid) })
  }
  const runSelected = () => (test ? run({ kind: 'test', tests: [test] }) : node && run(node))
  useShortcuts({ 'Alt+R': runSelected })

  const errors = [...state.loadErrors, ...state.runErrors]
  const emptiness = { loading: 'Loading the project…', broken: 'The project does not load.', ready: '' }[phase]
  return (
    <>
      <Toolbar state={state} shown={shown} send={send} />
      <main>
        <div role="alert">
          {LINK_TROUBLE[link] && <p class="ui-alert">{LINK_TROUBLE[link]}</p>}
          {refusal && link === 'open' && (
            <p class="ui-alert">
              {refusal} <Button label="Dismiss" onClick={() => setRefusal('')} />
            </p>
          )}
        </div>
        <Split name="tree" direction="row" initial={23}>
          <section class="ui-sidebar" aria-label="Tests">
            <Filters filter={filter} tests={tests} groups={groups} onChange={setFilter} />
            {shown.length === 0 && (
              <p class="ui-empty">
                {tests.length > 0
                  ? 'No test matches.'
                  : emptiness || 'No tests were found. Check `tests` in the config.'}
              </p>
            )}
            <Tree
              state={state}
              nodes={nodes}
              statusOf={statusesOf(state)}
              selected={selected}
              onSelect={select}
              onRun={run}
            />
          </section>
          <div class="ui-main">
            {errors.length > 0 && (
              // biome-ignore lint/a11y/noNoninteractiveTabindex: It scrolls.
              <section class="ui-errors stack" aria-label="Errors" tabIndex={0}>
                <h2>
                  {phase === 'broken'
                    ? 'The project does not load. Save a fix, and it loads again.'
                    : 'Errors outside any test'}
                </h2>
                {errors.slice(0, 20).map(failure => (
                  <FailureView failure={failure} />
                ))}
                {errors.length > 20 && <p>And {errors.length - 20} more.</p>}
              </section>
            )}
            <TestPanel state={state} test={test} node={node} onRun={runSelected} send={send} />
          </div>
        </Split>
      </main>
    </>
  )
}

/** The id of the chosen node. It follows a run until the user chooses another, and always goes to a pause. */
function useSelection({ current, run, pause, activity, outcomes }: UiState): [string, (id: string) => void] {
  const [selected, setSelected] = useStored('selected', '')
  /** The run that the user has stopped following. */
  const left = useRef<number | undefined>(undefined)
  /** The last run whose end this page knows of. What had ended before a reload does not move the selection again. */
  const [ended, setEnded] = useStored('ended', 0)
  useLayoutEffect(() => {
    if (pause?.uid) setSelected(pause.uid)
    if (!current || pause?.uid) return
    const timer = setTimeout(() => left.current !== run?.id && setSelected(current), FOLLOW_MS)
    return () => clearTimeout(timer)
  }, [current, pause?.uid])
  useLayoutEffect(() => {
    if (!run || activity !== 'idle' || run.id === ended) return
    setEnded(run.id)
    const failed = run.tests.find(uid => outcomes[uid]?.run === run.id && outcomes[uid].status === 'failed')
    const next = failed ?? (run.tests.includes(selected) ? selected : run.tests[0])
    if (next && left.current !== run.id) setSelected(next)
  }, [activity, run?.id])
  const select = (id: string): void => {
    left.current = id === current ? undefined : run?.id
    setSelected(id)
  }
  return [selected, select]
}
