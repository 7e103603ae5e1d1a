import {
  CloseButton,
  Dialog,
  DialogPanel,
  Disclosure,
  DisclosureButton,
  DisclosurePanel,
  Tab,
  TabGroup,
  TabList,
  TabPanel,
  TabPanels,
} from '@headlessui/react'
import { useState } from 'react'
import { show } from './show'

const STYLES = `.fades { transition: opacity 250ms } .fades[data-closed] { opacity: 0 }
  .panel { position: fixed; inset: 30%; background: white }`

function Page() {
  const [isOpen, setOpen] = useState(false)
  return (
    <>
      <style>{STYLES}</style>
      <button type="button" onClick={() => setOpen(true)}>
        Remove
      </button>
      <Dialog open={isOpen} onClose={setOpen}>
        <DialogPanel transition className="fades panel">
          <p id="question">Really remove it?</p>
          <CloseButton>Cancel</CloseButton>
        </DialogPanel>
      </Dialog>
      <Disclosure>
        <DisclosureButton>Returns</DisclosureButton>
        <DisclosurePanel transition unmount={false} className="fades">
          Free for a month
        </DisclosurePanel>
      </Disclosure>
      <TabGroup>
        <TabList>
          <Tab>Profile</Tab>
          <Tab>Billing</Tab>
        </TabList>
        <TabPanels>
          <TabPanel unmount={false}>Your name</TabPanel>
          <TabPanel unmount={false}>Your card</TabPanel>
        </TabPanels>
      </TabGroup>
    </>
  )
}

show({ Page })
