import {
  Autocomplete,
  Button,
  Checkbox,
  Dialog,
  FormControlLabel,
  MenuItem,
  Radio,
  RadioGroup,
  Slider,
  Switch,
  TextField,
} from '@mui/material'
import { useState } from 'react'
import { show, useReceived } from '../show.jsx'
import { COUNTRIES, OFF, ROOMS, search } from './data.js'

function Choice({ label, initial, names = COUNTRIES }) {
  const [value, setValue] = useReceived(label, initial)
  const slotProps = { select: { multiple: Array.isArray(initial) } }
  return (
    <TextField
      select
      fullWidth
      margin="dense"
      {...{ label, value, slotProps }}
      name={label.toLowerCase()}
      onChange={event => setValue(event.target.value)}
    >
      {names.map(name => (
        <MenuItem key={name} value={name} disabled={name === OFF}>
          {name}
        </MenuItem>
      ))}
    </TextField>
  )
}

function Search({ label, initial, ...props }) {
  const [value, setValue] = useReceived(label, initial)
  return (
    <Autocomplete
      options={COUNTRIES}
      getOptionDisabled={name => name === OFF}
      value={value}
      multiple={Array.isArray(initial)}
      onChange={(_, next) => setValue(next)}
      renderInput={input => <TextField {...input} margin="dense" label={label} />}
      {...props}
    />
  )
}

function Selects() {
  const [found, setFound] = useState([])
  return (
    <>
      <Choice label="Country" initial="Austria" />
      <Choice label="Visited" initial={['France']} />
      <Choice label="Room" initial="" names={ROOMS} />
      <Search label="Home" initial="Austria" />
      <Search label="Wishes" initial={['France']} />
      <Search
        label="Remote"
        initial={null}
        options={found}
        filterOptions={all => all}
        onInputChange={(_, text) => search(text).then(setFound)}
      />
    </>
  )
}

function InDialog() {
  const [open, setOpen] = useReceived('open', true)
  return (
    <Dialog open={open} onClose={() => setOpen(false)} fullWidth>
      <Choice label="Visited" initial={[]} />
      <Search label="Wishes" initial={[]} disableCloseOnSelect />
      <Button onClick={() => setOpen('saved')}>Save</Button>
    </Dialog>
  )
}

function Controls() {
  const [terms, setTerms] = useReceived('Terms', false)
  const [dark, setDark] = useReceived('Dark', true)
  const [pace, setPace] = useReceived('Pace', 'slow')
  const [volume, setVolume] = useReceived('Volume', 10)
  const [note, setNote] = useReceived('Note', 'old')
  return (
    <div style={{ padding: 30 }}>
      <FormControlLabel label="Terms" control={<Checkbox checked={terms} onChange={(_, next) => setTerms(next)} />} />
      <FormControlLabel label="Dark" control={<Switch checked={dark} onChange={(_, next) => setDark(next)} />} />
      <FormControlLabel label="Stuck" control={<Checkbox checked={false} />} />
      <RadioGroup aria-label="Pace" value={pace} onChange={(_, next) => setPace(next)}>
        <FormControlLabel value="slow" label="Slow" control={<Radio />} />
        <FormControlLabel value="fast" label="Fast" control={<Radio />} />
      </RadioGroup>
      <Slider aria-label="Volume" value={volume} onChange={(_, next) => setVolume(next)} />
      <TextField multiline label="Note" value={note} onChange={event => setNote(event.target.value)} />
      <TextField label="Frozen" value="ice" />
    </div>
  )
}

show({ Selects, InDialog, Controls })
