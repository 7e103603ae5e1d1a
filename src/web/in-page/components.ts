// React and Vue keep their trees in properties of DOM nodes, which only the page's own world can see.
import type { ComponentQuery } from '../protocol/messages.js'
import { deepAll } from './dom.js'

interface Fiber {
  type?: ComponentType | string | null
  elementType?: ComponentType | string | null
  memoizedProps?: unknown
  memoizedState?: { memoizedState?: unknown; next?: Fiber['memoizedState']; queue?: unknown } | null
  stateNode?: unknown
  child?: Fiber | null
  sibling?: Fiber | null
}

interface ComponentType {
  displayName?: string
  name?: string
  __name?: string
  __file?: string
  render?: ComponentType
  type?: ComponentType
}

interface VNode {
  el?: Node | null
  children?: unknown
  component?: { type: ComponentType; props: unknown; subTree: VNode } | null
  suspense?: { activeBranch?: VNode } | null
}

interface Vue2 {
  $options: { name?: string; _componentTag?: string }
  $props?: unknown
  $el: Node
  $parent?: Vue2
}

/** Whether `actual` has everything that `wanted` has, at any depth. */
function hasAll(actual: unknown, wanted: unknown): boolean {
  if (wanted === undefined) return true
  if (typeof wanted !== 'object' || wanted === null) return actual === wanted
  if (typeof actual !== 'object' || actual === null) return false
  if (Array.isArray(wanted)) return Array.isArray(actual) && wanted.every(item => actual.some(has => hasAll(has, item)))
  return Object.entries(wanted).every(([key, value]) => hasAll((actual as Record<string, unknown>)[key], value))
}

/** `user-card` names `UserCard`, `Card` names `withTheme(Card)`, and `*` stands for anything. */
function isNamed(actual: string | undefined, wanted: string): boolean {
  if (!actual) return false
  const plain = (name: string) => name.replace(/(^|-)(\w)/g, (_all, _dash, letter: string) => letter.toUpperCase())
  const parts = plain(wanted).split('*')
  const pattern = new RegExp(`^${parts.map(part => part.replace(/\W/g, '\\$&')).join('.*')}$`)
  return [actual, actual.replace(/^.*\(|\).*$/g, '')].some(name => pattern.test(plain(name)))
}

function reactName(type: Fiber['type']): string | undefined {
  if (!type || typeof type === 'string') return undefined
  return type.displayName || type.name || reactName(type.render ?? type.type)
}

function childrenOf(fiber: Fiber): Fiber[] {
  const children = []
  for (let child = fiber.child; child; child = child.sibling) children.push(child)
  return children
}

const below = (fiber: Fiber): Fiber[] => childrenOf(fiber).flatMap(child => [child, ...below(child)])

const rendered = (fiber: Fiber): Element[] =>
  fiber.stateNode instanceof Element ? [fiber.stateNode] : childrenOf(fiber).flatMap(rendered)

function hasState(fiber: Fiber, wanted: unknown): boolean {
  if (hasAll(fiber.memoizedState, wanted)) return true
  for (let hook = fiber.memoizedState; hook; hook = hook.next) {
    if (hook.queue && hasAll(hook.memoizedState, wanted)) return true
  }
  return false
}

function findReact({ name, props, state }: ComponentQuery, elements: Element[]): Element[] {
  let fibers = elements.flatMap(element => {
    const key = Object.keys(element).find(key => key.startsWith('__reactContainer'))
    const root = key && (Reflect.get(element, key) as Fiber | null)?.stateNode
    const legacy = Reflect.get(element, '_reactRootContainer')
    const current = ((root || legacy?._internalRoot || legacy) as { current?: Fiber } | undefined)?.current
    return current ? [current] : []
  })
  for (const part of name.trim().split(/\s+/)) {
    fibers = fibers
      .flatMap(below)
      .filter(({ type, elementType }) => type === part || [type, elementType].some(it => isNamed(reactName(it), part)))
  }
  return fibers.filter(fiber => hasAll(fiber.memoizedProps, props) && hasState(fiber, state)).flatMap(rendered)
}

function partsOf({ component, suspense, children }: VNode): VNode[] {
  if (component) return [component.subTree]
  if (suspense?.activeBranch) return [suspense.activeBranch]
  return Array.isArray(children) ? children.filter(child => typeof child === 'object' && child) : []
}

const renderedByVue = (node: VNode): Element[] =>
  !node.component && node.el instanceof Element ? [node.el] : partsOf(node).flatMap(renderedByVue)

function findVue({ name, props }: ComponentQuery, elements: Element[]): Element[] {
  const found: Element[] = []
  const visit = (node: VNode) => {
    const type = node.component?.type
    const names = [type?.name, type?.__name, type?.__file?.replace(/^.*[\\/]|\.vue$/g, '')]
    if (names.some(it => isNamed(it, name)) && hasAll(node.component?.props, props)) found.push(...renderedByVue(node))
    partsOf(node).forEach(visit)
  }
  for (const element of elements as (Element & { _vnode?: VNode; __vue__?: Vue2 })[]) {
    if (element._vnode) visit(element._vnode)
    for (let old = element.__vue__; old?.$el === element; old = old.$parent) {
      if (isNamed(old.$options.name ?? old.$options._componentTag, name) && hasAll(old.$props, props))
        found.push(element)
    }
  }
  return found
}

export function findComponents(query: ComponentQuery): Element[] {
  const elements = [document as unknown as Element, ...deepAll(document, '*')]
  return (query.kind === 'react' ? findReact : findVue)(query, elements).filter(element => element.isConnected)
}
