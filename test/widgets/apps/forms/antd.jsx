import { Checkbox, Form, InputNumber, Radio, Select, Slider, Switch, Upload } from 'antd'
import { useState } from 'react'
import { show, useReceived } from '../show.jsx'
import { COUNTRIES, OFF, ROOMS, search } from './data.js'

function Choice({ label, initial, names = COUNTRIES, ...props }) {
  const [value, setValue] = useReceived(label, initial)
  const options = names.map(name => ({ value: name, label: name, disabled: name === OFF }))
  return (
    <Form.Item label={label} htmlFor={label}>
      <Select
        id={label}
        placeholder="Pick one"
        mode={Array.isArray(initial) ? 'multiple' : undefined}
        {...{ value, options }}
        onChange={setValue}
        {...props}
      />
    </Form.Item>
  )
}

function Selects() {
  const [found, setFound] = useState([])
  return (
    <Form>
      <Choice label="Country" initial="Austria" />
      <Choice label="Visited" initial={['France']} />
      <Choice label="Room" initial={null} names={ROOMS} />
      <Choice label="Home" initial="Austria" showSearch allowClear />
      <Choice
        label="Remote"
        initial={null}
        names={found}
        showSearch={{ filterOption: false, onSearch: text => search(text).then(setFound) }}
      />
    </Form>
  )
}

function Controls() {
  const [terms, setTerms] = useReceived('Terms', false)
  const [dark, setDark] = useReceived('Dark', true)
  const [pace, setPace] = useReceived('Pace', 'slow')
  const [volume, setVolume] = useReceived('Volume', 10)
  const [seats, setSeats] = useReceived('Seats', 2)
  const [, setFile] = useReceived('File', null)
  return (
    <div style={{ padding: 30 }}>
      <Checkbox checked={terms} onChange={event => setTerms(event.target.checked)}>
        Terms
      </Checkbox>
      <Switch aria-label="Dark" checked={dark} onChange={setDark} />
      <Checkbox checked={false}>Stuck</Checkbox>
      <Radio.Group aria-label="Pace" value={pace} onChange={event => setPace(event.target.value)}>
        <Radio.Button value="slow">Slow</Radio.Button>
        <Radio.Button value="fast">Fast</Radio.Button>
      </Radio.Group>
      <Slider ariaLabelForHandle="Volume" value={volume} onChange={setVolume} />
      <InputNumber aria-label="Seats" min={1} value={seats} onChange={setSeats} />
      <Upload beforeUpload={file => setFile(file.name) ?? false}>
        <button type="button">Upload</button>
      </Upload>
    </div>
  )
}

show({ Selects, Controls })
