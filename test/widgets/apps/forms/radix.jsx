import {
  Checkbox,
  unstable_OneTimePasswordField as Code,
  DropdownMenu,
  RadioGroup,
  Select,
  Slider,
  Switch,
} from 'radix-ui'
import { show, useReceived } from '../show.jsx'
import { COUNTRIES, OFF, ROOMS } from './data.js'

const paper = { background: 'white', border: '1px solid' }
const box = { width: 24, height: 24 }

function Choice({ label, initial, names = COUNTRIES }) {
  const [value, setValue] = useReceived(label, initial)
  return (
    <div>
      <label htmlFor={label}>{label}</label>
      <Select.Root name={label.toLowerCase()} value={value} onValueChange={setValue}>
        <Select.Trigger id={label}>
          <Select.Value placeholder="Pick one" />
          <Select.Icon />
        </Select.Trigger>
        <Select.Portal>
          <Select.Content style={paper}>
            <Select.ScrollUpButton>up</Select.ScrollUpButton>
            <Select.Viewport>
              {names.map(name => (
                <Select.Item key={name} value={name} disabled={name === OFF}>
                  <Select.ItemText>{name}</Select.ItemText>
                  <Select.ItemIndicator>✓</Select.ItemIndicator>
                </Select.Item>
              ))}
            </Select.Viewport>
            <Select.ScrollDownButton>down</Select.ScrollDownButton>
          </Select.Content>
        </Select.Portal>
      </Select.Root>
    </div>
  )
}

const Selects = () => (
  <form>
    <Choice label="Country" initial="Austria" />
    <Choice label="Room" initial="" names={ROOMS} />
  </form>
)

function Controls() {
  const [terms, setTerms] = useReceived('Terms', false)
  const [dark, setDark] = useReceived('Dark', true)
  const [pace, setPace] = useReceived('Pace', 'slow')
  const [volume, setVolume] = useReceived('Volume', 10)
  const [grid, setGrid] = useReceived('Grid', false)
  const [zoom, setZoom] = useReceived('Zoom', 'Near')
  const [code, setCode] = useReceived('Code', '')
  return (
    <form>
      <label htmlFor="terms">
        <Checkbox.Root id="terms" name="terms" style={box} checked={terms} onCheckedChange={setTerms} /> Terms
      </label>
      <Switch.Root id="dark" style={box} checked={dark} onCheckedChange={setDark} />
      <label htmlFor="dark">Dark</label>
      <label htmlFor="stuck">
        <Checkbox.Root id="stuck" style={box} checked={false} /> Stuck
      </label>
      <RadioGroup.Root aria-label="Pace" value={pace} onValueChange={setPace}>
        <label htmlFor="slow">
          <RadioGroup.Item id="slow" style={box} value="slow" /> Slow
        </label>
        <label htmlFor="fast">
          <RadioGroup.Item id="fast" style={box} value="fast" /> Fast
        </label>
      </RadioGroup.Root>
      <Slider.Root
        value={[volume]}
        onValueChange={([next]) => setVolume(next)}
        style={{ position: 'relative', display: 'flex', width: 300, height: 24 }}
      >
        <Slider.Track style={{ flexGrow: 1, background: '#ccc' }} />
        <Slider.Thumb aria-label="Volume" style={{ ...box, ...paper, display: 'block' }} />
      </Slider.Root>
      <Code.Root id="code" value={code} onValueChange={setCode}>
        <Code.Input />
        <Code.Input />
        <Code.Input />
        <Code.Input />
      </Code.Root>
      <DropdownMenu.Root>
        <DropdownMenu.Trigger>View</DropdownMenu.Trigger>
        <DropdownMenu.Portal>
          <DropdownMenu.Content style={paper}>
            <DropdownMenu.CheckboxItem checked={grid} onCheckedChange={setGrid}>
              Grid
            </DropdownMenu.CheckboxItem>
            <DropdownMenu.RadioGroup value={zoom} onValueChange={setZoom}>
              <DropdownMenu.RadioItem value="Near">Near</DropdownMenu.RadioItem>
              <DropdownMenu.RadioItem value="Far">Far</DropdownMenu.RadioItem>
            </DropdownMenu.RadioGroup>
          </DropdownMenu.Content>
        </DropdownMenu.Portal>
      </DropdownMenu.Root>
    </form>
  )
}

show({ Selects, Controls })
