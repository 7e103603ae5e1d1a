import Select from 'react-select'
import AsyncSelect from 'react-select/async'
import CreatableSelect from 'react-select/creatable'
import { show, useReceived } from '../show.jsx'
import { COUNTRIES, OFF, ROOMS, search } from './data.js'

const optionOf = name => ({ value: name, label: name, isDisabled: name === OFF })

function Choice({ label, initial, names = COUNTRIES, As = Select, ...props }) {
  const [value, setValue] = useReceived(label, initial)
  const isMulti = Array.isArray(initial)
  return (
    <div>
      <label htmlFor={label}>{label}</label>
      <As
        id={`${label}-root`}
        inputId={label}
        name={label.toLowerCase()}
        isMulti={isMulti}
        isClearable
        options={names.map(optionOf)}
        value={[value ?? []].flat().map(optionOf)}
        onChange={next => setValue(isMulti ? next.map(it => it.value) : (next?.value ?? null))}
        {...props}
      />
    </div>
  )
}

const Selects = () => (
  <>
    <Choice label="Country" initial="Austria" isSearchable={false} />
    <Choice label="Visited" initial={['France']} />
    <Choice label="Room" initial={null} names={ROOMS} menuPortalTarget={document.body} />
    <Choice label="Home" initial="Austria" />
    <Choice label="Wishes" initial={['France']} closeMenuOnSelect={false} hideSelectedOptions={false} />
    <Choice
      label="Remote"
      initial={null}
      As={AsyncSelect}
      loadOptions={async text => (await search(text)).map(optionOf)}
    />
    <Choice label="Stuck" initial="Room 1" names={ROOMS} onChange={() => {}} />
    <Choice label="Tag" initial={null} As={CreatableSelect} />
  </>
)

show({ Selects })
