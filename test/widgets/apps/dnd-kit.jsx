import { DndContext, DragOverlay, PointerSensor, useSensor, useSensors } from '@dnd-kit/core'
import { arrayMove, SortableContext, useSortable, verticalListSortingStrategy } from '@dnd-kit/sortable'
import { show, useReceived } from './show'

const style = { height: 40, margin: 4, width: 200, background: '#eee' }

function Item({ id }) {
  const { setNodeRef, attributes, listeners, transform, transition } = useSortable({ id })
  const moved = { transform: transform ? `translateY(${transform.y}px)` : undefined, transition }
  return (
    <div id={id} ref={setNodeRef} style={{ ...style, ...moved }} {...attributes} {...listeners}>
      {id}
    </div>
  )
}

function List({ activationConstraint, count }) {
  const [items, setItems] = useReceived(
    'items',
    Array.from({ length: count }, (_, index) => `n${index}`),
  )
  const sensors = useSensors(useSensor(PointerSensor, { activationConstraint }))
  const onDragEnd = ({ active, over }) =>
    over && setItems(arrayMove(items, items.indexOf(active.id), items.indexOf(over.id)))
  return (
    <DndContext sensors={sensors} onDragEnd={onDragEnd}>
      <SortableContext items={items} strategy={verticalListSortingStrategy}>
        {items.map(id => (
          <Item key={id} id={id} />
        ))}
      </SortableContext>
      <DragOverlay>
        <div style={style}>Moving</div>
      </DragOverlay>
    </DndContext>
  )
}

show({
  Long: () => <List count={40} activationConstraint={{ distance: 8 }} />,
  Delayed: () => <List count={4} activationConstraint={{ delay: 250, tolerance: 5 }} />,
})
