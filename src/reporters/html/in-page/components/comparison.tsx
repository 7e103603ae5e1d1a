import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { ReportedFile } from '../../../types.js'
import { Picture } from './files.js'
import { Choice } from './parts.js'

/** The images of one screenshot check. */
export interface ComparedImages {
  name: string
  expected: ReportedFile
  actual: ReportedFile
  difference?: ReportedFile
}

/** Finds the images named "NAME (expected)", "NAME (actual)" and "NAME (difference)", or `NAME-diff.png` and so on. */
export function comparisonsIn(files: ReportedFile[]): ComparedImages[] {
  const sets = new Map<string, Partial<ComparedImages>>()
  for (const file of files.filter(({ contentType }) => contentType.startsWith('image/'))) {
    const [, name, side, end] =
      /^(.*?)[ (._-]+(expected|actual|diff)(?:erence)?\)?(?:\.\w+)?( \(\d+\))?$/s.exec(file.name) ?? []
    if (!side) continue
    const key = `${name}${end ?? ''}`
    sets.set(key, { ...sets.get(key), name: key, [side === 'diff' ? 'difference' : side]: file })
  }
  return [...sets.values()].filter((set): set is ComparedImages => Boolean(set.expected && set.actual))
}

const VIEWS = {
  slider: 'Slider',
  sides: 'Side by side',
  expected: 'Expected',
  actual: 'Actual',
  difference: 'Difference',
}
type View = keyof typeof VIEWS

export function Comparison({ images }: { images: ComparedImages }): VNode {
  const [view, setView] = useState<View>('slider')
  const views = Object.entries(VIEWS).filter(([name]) => name !== 'difference' || images.difference)
  const sides = view === 'sides' ? (['expected', 'actual', 'difference'] as const) : view === 'slider' ? [] : [view]
  return (
    <section class="comparison stack">
      <div class="bar">
        <h3>Screenshot {images.name}</h3>
        <Choice label="View" options={views as [View, string][]} value={view} onChange={setView} />
      </div>
      {view === 'slider' ? (
        <Slider images={images} />
      ) : (
        <div class="sides">
          {sides.map(
            side =>
              images[side] && (
                <figure>
                  <figcaption>{VIEWS[side]}</figcaption>
                  <Picture file={images[side]} />
                </figure>
              ),
          )}
        </div>
      )}
    </section>
  )
}

/** Both images at one scale, even if their sizes differ. The range input lies over them, so they can be dragged. */
function Slider({ images }: { images: ComparedImages }): VNode {
  const [split, setSplit] = useState(50)
  const [widths, setWidths] = useState({ expected: 0, actual: 0 })
  const widest = Math.max(widths.expected, widths.actual)
  return (
    <div class="slider" style={{ '--split': `${split}%`, maxWidth: widest ? `${Math.max(widest, 160)}px` : undefined }}>
      <p class="bar soft">
        Expected <span class="end">Actual</span>
      </p>
      <div class="layers">
        {(['actual', 'expected'] as const).map(side => (
          <div
            class={side}
            style={{ '--width': widths[side] ? `${(widths[side] / widest) * 100}%` : undefined }}
            onLoadCapture={({ target }) =>
              setWidths(known => ({ ...known, [side]: (target as HTMLImageElement).naturalWidth }))
            }
          >
            <Picture file={images[side]} />
          </div>
        ))}
        <input
          type="range"
          aria-label="How much of the expected image is shown"
          value={split}
          onInput={event => setSplit(event.currentTarget.valueAsNumber)}
        />
      </div>
    </div>
  )
}
