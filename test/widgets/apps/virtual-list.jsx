import { useVirtualizer } from '@tanstack/react-virtual'
import { useRef } from 'react'
import { show, useReceived } from './show'

function List() {
  const box = useRef()
  const [, setChosen] = useReceived('chosen')
  const rows = useVirtualizer({ count: 80, getScrollElement: () => box.current, estimateSize: () => 30 })
  return (
    <div data-testid="list" ref={box} style={{ height: 400, overflow: 'auto' }}>
      <div style={{ height: rows.getTotalSize(), position: 'relative' }}>
        {rows.getVirtualItems().map(({ index, start }) => (
          <button
            type="button"
            key={index}
            style={{ position: 'absolute', top: start }}
            onClick={() => setChosen(index)}
          >
            Order {index}.
          </button>
        ))}
      </div>
    </div>
  )
}

show({ List })
