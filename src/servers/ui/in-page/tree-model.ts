import type { ListedTest, Outcome, RunState, UiState } from '../state.js'

export type Status = Outcome['status'] | 'running' | 'paused' | 'queued' | 'none'

export interface TreeNode {
  /** A test's is its uid. */
  id: string
  kind: 'folder' | 'file' | 'suite' | 'test'
  label: string
  /** For a file with one suite, which has no row of its own: that suite's title. */
  note?: string
  children: TreeNode[]
  /** All tests in it, or the test itself. */
  tests: ListedTest[]
}

export interface Row {
  node: TreeNode
  parent: Row | undefined
  level: number
  /** Its place among its siblings, from 1, and their number. */
  position: number
  siblings: number
  isOpen: boolean
}

export interface Filter {
  /** Words that must all occur in the file, the titles or the tags. */
  text: string
  tag: string
  status: '' | 'failed' | 'passed' | 'skipped' | 'none'
}

const uidsByRun = new WeakMap<RunState, Set<string>>()

/** Returns a function that gives a test's status now. */
export function statusesOf({ run, activity, current, pause, outcomes }: UiState): (test: ListedTest) => Status {
  if (run && !uidsByRun.has(run)) uidsByRun.set(run, new Set(run.tests))
  const queued = run && activity !== 'idle' ? uidsByRun.get(run) : undefined
  return ({ uid, skipped }) => {
    if (uid === current) return pause ? 'paused' : 'running'
    const outcome = outcomes[uid]
    if (queued?.has(uid) && outcome?.run !== run?.id) return 'queued'
    return skipped ? 'skipped' : (outcome?.status ?? 'none')
  }
}

/** A group shows the first of these that one of its tests has. It has passed only if none of them is left to run. */
const PRECEDENCE: Status[] = ['paused', 'running', 'failed', 'queued', 'stopped', 'flaky', 'none', 'passed', 'skipped']

export function statusOfGroup(tests: ListedTest[], statusOf: (test: ListedTest) => Status): Status {
  const present = new Set(tests.map(statusOf))
  return PRECEDENCE.find(status => present.has(status)) ?? 'none'
}

/** Whether a test's file was saved after its outcome was reached. */
export function isOutdated({ outcomes, editedAt }: UiState, { uid, file }: ListedTest): boolean {
  const outcome = outcomes[uid]
  return outcome !== undefined && (editedAt[file] ?? 0) > outcome.startedAt + (outcome.needsCleanRun ? Infinity : 0)
}

/** A flaky test counts as passed, and a stopped one as not run. */
export function groupOf(status: Status): Filter['status'] {
  if (status === 'flaky') return 'passed'
  return status === 'failed' || status === 'passed' || status === 'skipped' ? status : 'none'
}

export function search(tests: ListedTest[], { text, tag }: Filter): ListedTest[] {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean)
  if (words.length === 0 && !tag) return tests
  return tests.filter(({ file, suite, title, tags }) => {
    const haystack = [file, suite, title, ...tags].join(' ').toLowerCase()
    return (!tag || tags.includes(tag)) && words.every(word => haystack.includes(word))
  })
}

export function buildTree(tests: ListedTest[]): TreeNode[] {
  const top: TreeNode = { id: '', kind: 'folder', label: '', children: [], tests: [] }
  const groups = new Map<string, TreeNode>()
  const enter = (parent: TreeNode, kind: TreeNode['kind'], key: string, label: string): TreeNode => {
    const id = `${kind}:${key}`
    const node = groups.get(id) ?? { id, kind, label, children: [], tests: [] }
    if (!groups.has(id)) parent.children.push(node)
    groups.set(id, node)
    return node
  }
  /** The groups around a test, outermost first. */
  const pathTo = ({ file, suiteUid, suite }: ListedTest): TreeNode[] => {
    const parts = file.split('/')
    const path: TreeNode[] = []
    for (const [index, part] of parts.entries()) {
      const kind = index === parts.length - 1 ? 'file' : 'folder'
      path.push(enter(path.at(-1) ?? top, kind, parts.slice(0, index + 1).join('/'), part))
    }
    return [...path, enter(path.at(-1) ?? top, 'suite', suiteUid, suite)]
  }
  let path: TreeNode[] = []
  for (const [index, test] of tests.entries()) {
    if (test.suiteUid !== tests[index - 1]?.suiteUid) path = pathTo(test)
    for (const group of path) group.tests.push(test)
    path.at(-1)?.children.push({ id: test.uid, kind: 'test', label: test.title, children: [], tests: [test] })
  }
  return top.children.map(compact)
}

/** A folder that holds only a folder shares its row, and so does a file that holds only one suite. */
function compact(node: TreeNode): TreeNode {
  if (node.kind === 'suite') return node
  const children = node.children.map(compact)
  const only = children.length === 1 ? children[0] : undefined
  if (only?.kind === 'folder') return { ...only, label: `${node.label}/${only.label}` }
  return only?.kind === 'suite' ? { ...node, note: only.label, children: only.children } : { ...node, children }
}

export function rowsOf(nodes: TreeNode[], isOpen: (node: TreeNode) => boolean, parent?: Row, rows: Row[] = []): Row[] {
  for (const [index, node] of nodes.entries()) {
    const level = (parent?.level ?? 0) + 1
    const row = { node, parent, level, position: index + 1, siblings: nodes.length, isOpen: isOpen(node) }
    rows.push(row)
    if (row.isOpen) rowsOf(node.children, isOpen, row, rows)
  }
  return rows
}

export function findNode(nodes: TreeNode[], id: string): TreeNode | undefined {
  for (const node of nodes) {
    const found = node.id === id ? node : findNode(node.children, id)
    if (found) return found
  }
  return undefined
}
