import { Accordion, Dialog, Select, Tabs, Toast, Tooltip } from 'radix-ui'
import { useState } from 'react'
import { show } from './show'

const STYLES = `
  @keyframes in { from { opacity: 0 } } @keyframes out { to { opacity: 0 } }
  .fades { animation: in 200ms } .fades[data-state=closed] { animation: out 200ms }
  [role=dialog] { position: fixed; inset: 30%; background: white }`

function Page() {
  const [isDeclined, setDeclined] = useState(false)
  return (
    <Toast.Provider duration={1700}>
      <style>{STYLES}</style>
      <Dialog.Root>
        <Dialog.Trigger>Remove</Dialog.Trigger>
        <Dialog.Portal>
          <Dialog.Content className="fades">
            <Dialog.Title id="question">Really remove it?</Dialog.Title>
            <Dialog.Close>Cancel</Dialog.Close>
          </Dialog.Content>
        </Dialog.Portal>
      </Dialog.Root>
      <button type="button" onClick={() => setDeclined(true)}>
        Pay
      </button>
      <Toast.Root className="fades" open={isDeclined} onOpenChange={setDeclined}>
        Card declined
      </Toast.Root>
      <Tooltip.Provider>
        <Tooltip.Root disableHoverableContent>
          <Tooltip.Trigger id="help">Help</Tooltip.Trigger>
          <Tooltip.Content className="fades">Opens the manual</Tooltip.Content>
        </Tooltip.Root>
      </Tooltip.Provider>
      <Accordion.Root type="single" collapsible>
        <Accordion.Item value="returns">
          <Accordion.Trigger>Returns</Accordion.Trigger>
          <Accordion.Content className="fades">Free for a month</Accordion.Content>
        </Accordion.Item>
      </Accordion.Root>
      <Tabs.Root defaultValue="profile">
        <Tabs.List>
          <Tabs.Trigger value="profile">Profile</Tabs.Trigger>
          <Tabs.Trigger value="billing">Billing</Tabs.Trigger>
        </Tabs.List>
        <Tabs.Content value="profile">Your name</Tabs.Content>
        <Tabs.Content value="billing">Your card</Tabs.Content>
      </Tabs.Root>
      <form>
        <Select.Root name="country" defaultValue="fr">
          <Select.Trigger>
            <Select.Value />
          </Select.Trigger>
          <Select.Content>
            <Select.Item value="fr">
              <Select.ItemText>France</Select.ItemText>
            </Select.Item>
            <Select.Item value="de">
              <Select.ItemText>Germany</Select.ItemText>
            </Select.Item>
          </Select.Content>
        </Select.Root>
      </form>
      <Toast.Viewport />
    </Toast.Provider>
  )
}

show({ Page })
