import {
  Accordion,
  AccordionDetails,
  AccordionSummary,
  Alert,
  Button,
  Collapse,
  Dialog,
  Drawer,
  Snackbar,
  Tab,
  Tabs,
  TextField,
  Tooltip,
} from '@mui/material'
import { useState } from 'react'
import { useDrinks } from './filtering'
import { show } from './show'

function Page() {
  const [open, setOpen] = useState()
  const [tab, setTab] = useState(0)
  const [email, setEmail] = useState('')
  const [isChecked, setChecked] = useState(false)
  const [drinks, setQuery] = useDrinks()
  const close = () => setOpen(undefined)
  return (
    <>
      <Button onClick={() => setOpen('dialog')}>Remove</Button>
      <Dialog open={open === 'dialog'} onClose={close}>
        <p id="question">Really remove it?</p>
        <Button onClick={close}>Cancel</Button>
      </Dialog>
      <Button onClick={() => setOpen('drawer')}>Menu</Button>
      <Drawer open={open === 'drawer'} onClose={close} keepMounted>
        Your orders <Button onClick={close}>Shut</Button>
      </Drawer>
      <Button onClick={() => setOpen('toast')}>Pay</Button>
      <Snackbar open={open === 'toast'} onClose={close} autoHideDuration={1700} message="Card declined" />
      <Tooltip title="Opens the manual" describeChild>
        <Button id="help">Help</Button>
      </Tooltip>
      <Accordion>
        <AccordionSummary>Returns</AccordionSummary>
        <AccordionDetails>Free for a month</AccordionDetails>
      </Accordion>
      <Tabs value={tab} onChange={(_event, index) => setTab(index)}>
        <Tab label="Profile" />
        <Tab label="Billing" />
      </Tabs>
      <p hidden={tab !== 0}>Your name</p>
      <p hidden={tab !== 1}>Your card</p>
      <TextField label="Email" onChange={event => setEmail(event.target.value)} />
      <Button onClick={() => setChecked(true)}>Send</Button>
      <Collapse in={isChecked && !email}>
        <Alert severity="error">Enter an address</Alert>
      </Collapse>
      <TextField label="Filter" onChange={event => setQuery(event.target.value)} />
      <p>{drinks.join(', ') || 'No drinks'}</p>
    </>
  )
}

show({ Page })
