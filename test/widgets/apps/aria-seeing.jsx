import {
  Button,
  Dialog,
  DialogTrigger,
  Disclosure,
  DisclosurePanel,
  FieldError,
  Form,
  Input,
  Label,
  ListBox,
  ListBoxItem,
  Modal,
  Popover,
  Select,
  SelectValue,
  TextField,
} from 'react-aria-components'
import { show } from './show'

const STYLES = `@keyframes out { to { opacity: 0 } } [data-exiting] { animation: out 200ms }
  .react-aria-Modal { position: fixed; inset: 30%; background: white }
  .react-aria-DisclosurePanel { height: var(--disclosure-panel-height); transition: height 250ms; overflow: clip }`

function Page() {
  return (
    <>
      <style>{STYLES}</style>
      <DialogTrigger>
        <Button>Remove</Button>
        <Modal>
          <Dialog aria-label="Question">
            <p id="question">Really remove it?</p>
            <Button slot="close">Cancel</Button>
          </Dialog>
        </Modal>
      </DialogTrigger>
      <Disclosure>
        <Button slot="trigger">Returns</Button>
        <DisclosurePanel>Free for a month</DisclosurePanel>
      </Disclosure>
      <Form>
        <TextField isRequired>
          <Label>Email</Label>
          <Input />
          <FieldError>Enter an address</FieldError>
        </TextField>
        <Button type="submit">Send</Button>
      </Form>
      <Select aria-label="Country" defaultSelectedKey="fr">
        <Button>
          <SelectValue />
        </Button>
        <Popover>
          <ListBox>
            <ListBoxItem id="fr">France</ListBoxItem>
            <ListBoxItem id="de">Germany</ListBoxItem>
          </ListBox>
        </Popover>
      </Select>
    </>
  )
}

show({ Page })
