import { DragDropContext, Draggable, Droppable } from '@hello-pangea/dnd'
import { show, useReceived } from './show'

const Card = ({ id, index }) => (
  <Draggable draggableId={id} index={index}>
    {({ innerRef, draggableProps, dragHandleProps }) => (
      <div
        id={id}
        ref={innerRef}
        {...draggableProps}
        {...dragHandleProps}
        style={{ height: 50, ...draggableProps.style }}
      >
        {id}
      </div>
    )}
  </Draggable>
)

function Board() {
  const [board, setBoard] = useReceived('board', { todo: ['wash', 'cook', 'shop'], done: [] })
  function onDragEnd({ source, destination }) {
    if (!destination) return
    const next = structuredClone(board)
    next[destination.droppableId].splice(destination.index, 0, ...next[source.droppableId].splice(source.index, 1))
    setBoard(next)
  }
  return (
    <DragDropContext onDragEnd={onDragEnd}>
      <div style={{ display: 'flex', gap: 20 }}>
        {Object.entries(board).map(([name, cards]) => (
          <Droppable key={name} droppableId={name}>
            {({ innerRef, droppableProps, placeholder }) => (
              <div id={name} ref={innerRef} {...droppableProps} style={{ width: 200, minHeight: 200 }}>
                {cards.map((id, index) => (
                  <Card key={id} id={id} index={index} />
                ))}
                {placeholder}
              </div>
            )}
          </Droppable>
        ))}
      </div>
    </DragDropContext>
  )
}

show({ Board })
