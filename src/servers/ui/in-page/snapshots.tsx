import { Comparison, comparisonsIn } from '../../../reporters/html/in-page/components/comparison.js'
import { FileView } from '../../../reporters/html/in-page/components/files.js'
import { Diff } from '../../../reporters/html/in-page/components/parts.js'
import type { SnapshotChange } from '../state.js'
import { Button } from './controls.js'

interface SnapshotsProps {
  changes: SnapshotChange[]
  /** The chosen test, whose snapshots come first. */
  uid: string | undefined
  onAccept(ids: string[]): void
}

const MAX_SHOWN = 20

/** Each snapshot that differs from the saved one, to compare and to accept. */
export function Snapshots({ changes, uid, onAccept }: SnapshotsProps) {
  if (changes.length === 0) return <p class="ui-empty">No snapshot is waiting to be accepted.</p>
  const sorted = changes.toSorted((a, b) => Number(b.uid === uid) - Number(a.uid === uid))
  return (
    <>
      {sorted.slice(0, MAX_SHOWN).map(({ id, title, name, file, isNew, images, diff }) => {
        const [compared] = comparisonsIn(images)
        return (
          <section key={id} class="stack" aria-label={`Snapshot ${file}`}>
            <div class="bar">
              <Button icon="passed" label="Accept" isPrimary onClick={() => onAccept([id])} />
              <b>{title}</b>
              <span class="tag">{isNew ? 'new' : 'changed'}</span>
              <span class="soft">{file}</span>
            </div>
            {compared ? <Comparison images={{ ...compared, name }} /> : images.map(image => <FileView file={image} />)}
            {diff.length > 0 && <Diff lines={diff} />}
          </section>
        )
      })}
      {changes.length > MAX_SHOWN && <p>{changes.length - MAX_SHOWN} more follow as these are accepted.</p>}
      {changes.length > 1 && (
        <p>
          <Button label={`Accept all ${changes.length}`} onClick={() => onAccept(changes.map(({ id }) => id))} />
        </p>
      )}
    </>
  )
}
