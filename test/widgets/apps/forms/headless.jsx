import {
  Checkbox,
  Combobox,
  ComboboxButton,
  ComboboxInput,
  ComboboxOption,
  ComboboxOptions,
  Field,
  Label,
  Listbox,
  ListboxButton,
  ListboxOption,
  ListboxOptions,
  Radio,
  RadioGroup,
  Switch,
} from '@headlessui/react'
import { useState } from 'react'
import { show, useReceived } from '../show.jsx'
import { COUNTRIES, OFF, ROOMS } from './data.js'

const paper = { background: 'white', border: '1px solid', minWidth: 150, height: 200 }
const box = { display: 'inline-block', width: 24, height: 24, border: '1px solid' }

function Choice({ label, initial }) {
  const [value, setValue] = useReceived(label, initial)
  return (
    <Field>
      <Label>{label}</Label>
      <Listbox name={label.toLowerCase()} value={value} onChange={setValue} multiple={Array.isArray(initial)}>
        <ListboxButton>{String(value)}</ListboxButton>
        <ListboxOptions anchor="bottom" style={paper}>
          {COUNTRIES.map(name => (
            <ListboxOption key={name} value={name} disabled={name === OFF}>
              {name}
            </ListboxOption>
          ))}
        </ListboxOptions>
      </Listbox>
    </Field>
  )
}

function Search({ label, initial, names, virtual }) {
  const [value, setValue] = useReceived(label, initial)
  const [query, setQuery] = useState('')
  const options = names.filter(name => name.includes(query))
  const item = option => (
    <ComboboxOption key={option} value={option} disabled={option === OFF}>
      {option}
    </ComboboxOption>
  )
  return (
    <Field>
      <Label>{label}</Label>
      <Combobox value={value} onChange={setValue} onClose={() => setQuery('')} virtual={virtual && { options }}>
        <ComboboxInput onChange={event => setQuery(event.target.value)} />
        {virtual || <ComboboxButton>v</ComboboxButton>}
        <ComboboxOptions anchor="bottom" style={paper}>
          {virtual ? ({ option }) => item(option) : options.map(item)}
        </ComboboxOptions>
      </Combobox>
    </Field>
  )
}

const Selects = () => (
  <>
    <Choice label="Country" initial="Austria" />
    <Choice label="Visited" initial={['France']} />
    <Search label="Home" initial="Austria" names={COUNTRIES} />
    <Search label="Room" initial="" names={ROOMS} virtual />
  </>
)

function Controls() {
  const [terms, setTerms] = useReceived('Terms', false)
  const [dark, setDark] = useReceived('Dark', true)
  const [pace, setPace] = useReceived('Pace', 'slow')
  return (
    <>
      <Field>
        <Checkbox style={box} name="terms" checked={terms} onChange={setTerms} />
        <Label>Terms</Label>
      </Field>
      <Field>
        <Switch style={box} checked={dark} onChange={setDark} />
        <Label>Dark</Label>
      </Field>
      <Field>
        <Checkbox style={box} checked={false} />
        <Label>Stuck</Label>
      </Field>
      <RadioGroup aria-label="Pace" value={pace} onChange={setPace}>
        <Field>
          <Radio style={box} value="slow" />
          <Label>Slow</Label>
        </Field>
        <Field>
          <Radio style={box} value="fast" />
          <Label>Fast</Label>
        </Field>
      </RadioGroup>
    </>
  )
}

show({ Selects, Controls })
