import type { VNode } from 'preact'
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks'
import { suggestLocator } from '../../../../web/in-page/suggest-locator.js'
import { outline, type RebuiltPage } from '../snapshot/rebuild.js'

const CONTROLS = 'a[href], button, summary, [role=button], [role=link], [role=tab], [role=menuitem], [role=option]'

/** The icon or the text inside a button stands for the button. */
function elementOf(event: Event): Element | undefined {
  const path = event.composedPath().filter((node): node is Element => (node as Node).nodeType === Node.ELEMENT_NODE)
  return path.find(element => element.matches(CONTROLS)) ?? path[0]
}

/** The frames around an element inside the stored page, outermost first. */
function framesAround(element: Element, page: RebuiltPage): Element[] {
  const frame = element.ownerDocument.defaultView?.frameElement
  return frame && frame !== page.frame ? [...framesAround(frame, page), frame] : []
}

/** Shows a locator for the element that is pointed at or has the focus. A click keeps it, and another lets it go. */
export function Locator({ page, testIdAttribute }: { page?: RebuiltPage; testIdAttribute?: string }): VNode {
  const codeOf = (element: Element): string => suggestLocator(element, { testIdAttribute }).code
  const [pointed, setPointed] = useState<Element>()
  const [kept, setKept] = useState<Element>()
  const [copied, setCopied] = useState<string>()
  const output = useRef<HTMLElement>(null)

  useLayoutEffect(() => {
    setPointed(undefined)
    setKept(undefined)
    for (const doc of page?.documents ?? []) {
      // Unlike `mouseover`, this is also heard between two elements of one shadow root.
      doc.addEventListener('mousemove', event => setPointed(elementOf(event)))
      doc.documentElement.addEventListener('mouseleave', () => setPointed(undefined))
      doc.addEventListener('keyup', event => event.key === 'Tab' && setKept(elementOf(event)))
      // A disabled control gets no click.
      doc.addEventListener('pointerup', event => {
        const element = elementOf(event)
        setKept(before => (before === element ? undefined : element))
      })
    }
  }, [page])

  const candidate = kept ?? pointed
  const element = candidate && page?.documents.includes(candidate.ownerDocument) ? candidate : undefined
  useLayoutEffect(() => {
    const isTarget = element?.getAnimations().some(({ id }) => id === 'target')
    const mark = element && !isTarget ? outline(element, 'pointed') : undefined
    return () => mark?.cancel()
  }, [element])
  const [code, frames] = useMemo(
    () => (element && page ? [codeOf(element), framesAround(element, page).map(codeOf)] : ['', []]),
    [element],
  )

  const copy = async (): Promise<void> => {
    // Where the clipboard is forbidden, the text is at least selected.
    if (output.current) getSelection()?.selectAllChildren(output.current)
    await navigator.clipboard?.writeText(code).then(
      () => setCopied(code),
      () => {},
    )
  }
  return (
    <div class="locator bar">
      <p aria-live="polite">
        {element ? (
          <code ref={output}>{code}</code>
        ) : (
          <span class="soft">Point at an element for its locator. Click to keep it.</span>
        )}
        {frames.length > 0 && <span class="soft"> in the frame {frames.join(' › ')}</span>}
      </p>
      {element && kept && (
        <button type="button" onClick={copy}>
          {copied === code ? 'Copied' : 'Copy'}
        </button>
      )}
    </div>
  )
}
