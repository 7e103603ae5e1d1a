import type { ComponentChildren, VNode } from 'preact'
import { useContext, useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks'
import type { ReportedFile, ReportedSnapshot } from '../../../types.js'
import { loadSnapshot } from '../snapshot/load.js'
import { outline, type RebuiltPage, rebuildPage } from '../snapshot/rebuild.js'
import { Files } from './files.js'
import { Locator } from './locator.js'
import { Notice } from './parts.js'

interface SnapshotProps {
  snapshot: ReportedSnapshot
  /** Those of its attempt. */
  resources?: ReportedFile[]
  /** Shown before the URL. */
  children?: ComponentChildren
}

/** A stored page as real DOM, with its target marked. It runs no script and makes no request. */
export function SnapshotView({ snapshot, resources = [], children }: SnapshotProps): VNode {
  const { dom, target, viewport, url } = snapshot
  const files = useContext(Files)
  const window = useRef<HTMLDivElement>(null)
  const holder = useRef<HTMLDivElement>(null)
  const [shown, setShown] = useState<{ key: string; page?: RebuiltPage; problem?: string }>()
  const [room, setRoom] = useState(0)
  const [isActualSize, setActualSize] = useState(false)
  const key = `${dom.path} ${viewport.width} ${viewport.height} ${snapshot.colorScheme}`
  const page = shown?.key === key ? shown.page : undefined

  useLayoutEffect(() => {
    let isCurrent = true
    // The last page stays until this one is ready, so that moving through the steps does not flicker.
    const show = async (): Promise<Omit<NonNullable<typeof shown>, 'key'>> => {
      const loaded = await loadSnapshot(snapshot, resources, files)
      if (!isCurrent || !holder.current) return {}
      holder.current.replaceChildren()
      const rebuilt = rebuildPage(holder.current, loaded, snapshot)
      for (const doc of rebuilt.documents) doc.addEventListener('keydown', event => passOn(event, rebuilt.frame))
      const problem = loaded.unread
        ? `${loaded.unread} of this page's styles, images and fonts are missing.`
        : undefined
      return { page: rebuilt, problem }
    }
    void show()
      .catch((error: Error) => {
        if (isCurrent) holder.current?.replaceChildren()
        return { problem: `The stored page cannot be shown. ${error.message}` }
      })
      .then(outcome => isCurrent && setShown({ key, ...outcome }))
    return () => {
      isCurrent = false
    }
  }, [key])

  useLayoutEffect(() => {
    const element = target === undefined ? undefined : page?.elementOf(target)
    if (!element) return
    const mark = outline(element, 'target')
    return () => mark.cancel()
  }, [page, target])

  useLayoutEffect(() => setRoom(window.current?.clientWidth ?? 0), [])
  useEffect(() => {
    // A change of size inside the observer's own callback would be reported as an error.
    const observer = new ResizeObserver(() => requestAnimationFrame(() => setRoom(window.current?.clientWidth ?? 0)))
    if (window.current) observer.observe(window.current)
    return () => observer.disconnect()
  }, [])

  const scale = isActualSize ? 1 : Math.min(1, room / viewport.width)
  const hasFailed = shown?.key === key && !shown.page
  return (
    <div class="snapshot card" aria-busy={shown?.key !== key}>
      <div class="bar">
        {children}
        <span class="url soft" title={url}>
          {url}
        </span>
        <button type="button" aria-pressed={isActualSize} onClick={() => setActualSize(!isActualSize)}>
          Actual size
        </button>
      </div>
      {shown?.key === key && shown.problem && <Notice>{shown.problem}</Notice>}
      <div class={isActualSize ? 'window scrolls' : 'window'} ref={window}>
        <div
          ref={holder}
          style={{
            '--scale': scale,
            width: `${viewport.width * scale}px`,
            height: hasFailed ? 0 : `${viewport.height * scale}px`,
          }}
        />
      </div>
      {!hasFailed && <Locator page={page} testIdAttribute={snapshot.testIdAttribute} />}
    </div>
  )
}

/** The report's keys work while the focus is in the stored page too. */
function passOn(event: KeyboardEvent, frame: HTMLIFrameElement): void {
  if (!frame.dispatchEvent(new KeyboardEvent('keydown', event))) event.preventDefault()
}
