import { useState } from 'react'
import {
  Button,
  Checkbox,
  ComboBox,
  DateField,
  DateInput,
  DateSegment,
  DropZone,
  FileTrigger,
  Input,
  Label,
  ListBox,
  ListBoxItem,
  ListLayout,
  NumberField,
  Popover,
  Radio,
  RadioGroup,
  Select,
  SelectValue,
  Slider,
  SliderThumb,
  SliderTrack,
  Switch,
  Virtualizer,
} from 'react-aria-components'
import { show, useReceived } from '../show.jsx'
import { COUNTRIES, OFF, ROOMS, search } from './data.js'

const paper = { background: 'white', border: '1px solid', width: 200, maxHeight: 200, overflow: 'auto' }

const List = ({ names, ...props }) => (
  <ListBox style={paper} items={names.map(id => ({ id }))} {...props}>
    {({ id }) => <ListBoxItem isDisabled={id === OFF}>{id}</ListBoxItem>}
  </ListBox>
)

function Choice({ label, initial, children = <List names={COUNTRIES} /> }) {
  const [value, setValue] = useReceived(label, initial)
  return (
    <Select
      name={label.toLowerCase()}
      value={value}
      onChange={setValue}
      selectionMode={Array.isArray(initial) ? 'multiple' : 'single'}
    >
      <Label>{label}</Label>
      <Button>
        <SelectValue />
      </Button>
      <Popover>{children}</Popover>
    </Select>
  )
}

function Search({ label, initial, names, ...props }) {
  const [value, setValue] = useReceived(label, initial)
  return (
    <ComboBox value={value} onChange={setValue} {...props}>
      <Label>{label}</Label>
      <Input />
      <Button>v</Button>
      <Popover>
        <List names={names} />
      </Popover>
    </ComboBox>
  )
}

function Selects() {
  const [found, setFound] = useState([])
  const [open, setOpen] = useReceived('Open', ['France'])
  return (
    <>
      <Choice label="Country" initial="Austria" />
      <Choice label="Visited" initial={['France']} />
      <Choice label="Room" initial={null}>
        <Virtualizer layout={ListLayout} layoutOptions={{ rowHeight: 25 }}>
          <List names={ROOMS} />
        </Virtualizer>
      </Choice>
      <Search label="Home" initial="Austria" names={COUNTRIES} />
      <Search
        label="Remote"
        initial={null}
        names={found}
        allowsEmptyCollection
        onInputChange={text => search(text).then(setFound)}
      />
      <List
        aria-label="Open"
        names={COUNTRIES}
        selectionMode="multiple"
        selectedKeys={open}
        onSelectionChange={keys => setOpen([...keys])}
      />
    </>
  )
}

function Controls() {
  const [terms, setTerms] = useReceived('Terms', false)
  const [dark, setDark] = useReceived('Dark', true)
  const [pace, setPace] = useReceived('Pace', 'slow')
  const [volume, setVolume] = useReceived('Volume', 10)
  const [price, setPrice] = useReceived('Price', 5)
  const [, setDay] = useReceived('Day', null)
  const [, setFile] = useReceived('File', null)
  return (
    <div style={{ padding: 30 }}>
      <Checkbox isSelected={terms} onChange={setTerms}>
        Terms
      </Checkbox>
      <Switch isSelected={dark} onChange={setDark}>
        Dark
      </Switch>
      <Checkbox isSelected={false}>Stuck</Checkbox>
      <RadioGroup value={pace} onChange={setPace}>
        <Label>Pace</Label>
        <Radio value="slow">Slow</Radio>
        <Radio value="fast">Fast</Radio>
      </RadioGroup>
      <Slider value={volume} onChange={setVolume}>
        <Label>Volume</Label>
        <SliderTrack style={{ height: 30 }}>
          <SliderThumb style={{ width: 20, height: 20, background: 'blue' }} />
        </SliderTrack>
      </Slider>
      <NumberField value={price} onChange={setPrice} formatOptions={{ style: 'currency', currency: 'USD' }}>
        <Label>Price</Label>
        <Input />
      </NumberField>
      <DateField data-testid="day" aria-label="Day" onChange={day => setDay(String(day))}>
        <DateInput>{segment => <DateSegment segment={segment} />}</DateInput>
      </DateField>
      <FileTrigger onSelect={files => setFile(files[0].name)}>
        <Button>Upload</Button>
      </FileTrigger>
      <DropZone data-testid="zone" onDrop={({ items }) => setFile(items[0].name)}>
        Drop here
      </DropZone>
    </div>
  )
}

show({ Selects, Controls })
