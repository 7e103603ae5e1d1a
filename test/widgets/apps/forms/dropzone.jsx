import { useDropzone } from 'react-dropzone'
import { show, useReceived } from '../show.jsx'

function Zone({ id, ...options }) {
  const [, setNames] = useReceived(id, [])
  const { getRootProps, getInputProps } = useDropzone({
    onDrop: files => setNames(files.map(file => file.name)),
    ...options,
  })
  return (
    <div {...getRootProps({ id })}>
      <input {...getInputProps()} />
      <p>Files for {id}</p>
    </div>
  )
}

const Zones = () => (
  <>
    <Zone id="both" />
    <Zone id="drop" noClick />
    <Zone id="pick" noDrag />
    <Zone id="off" disabled />
    <p id="text">Only text</p>
  </>
)

show({ Zones })
