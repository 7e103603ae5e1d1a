import { Button, Collapse, Drawer, Form, Input, Modal, message, Tabs, Tooltip } from 'antd'
import { useState } from 'react'
import { show } from './show'

function Page() {
  const [open, setOpen] = useState()
  const [messages, toasts] = message.useMessage()
  const close = () => setOpen(undefined)
  return (
    <>
      <Button onClick={() => setOpen('dialog')}>Remove</Button>
      <Modal open={open === 'dialog'} onCancel={close}>
        <p id="question">Really remove it?</p>
      </Modal>
      <Button onClick={() => setOpen('drawer')}>Menu</Button>
      <Drawer open={open === 'drawer'} onClose={close}>
        Your orders <Button onClick={close}>Shut</Button>
      </Drawer>
      <Button onClick={() => messages.error('Card declined', 1.7)}>Pay</Button>
      {toasts}
      <Tooltip title="Opens the manual">
        <Button id="help">Help</Button>
      </Tooltip>
      <Collapse items={[{ key: 1, label: 'Returns', children: 'Free for a month', forceRender: true }]} />
      <Tabs
        animated
        items={[
          { key: 1, label: 'Profile', children: 'Your name' },
          { key: 2, label: 'Billing', children: 'Your card', forceRender: true },
        ]}
      />
      <Form>
        <Form.Item label="Email" name="email" rules={[{ required: true, message: 'Enter an address' }]}>
          <Input />
        </Form.Item>
        <Button htmlType="submit">Send</Button>
      </Form>
    </>
  )
}

show({ Page })
