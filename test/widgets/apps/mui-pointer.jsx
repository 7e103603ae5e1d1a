import { Button, Chip, IconButton, Menu, MenuItem, Slider, TextField, Tooltip } from '@mui/material'
import { useState } from 'react'
import { show, useReceived } from './show'

function Page() {
  const [log, setLog] = useReceived('log', [])
  const [volume, setVolume] = useReceived('volume', 0)
  const [anchor, setAnchor] = useState(null)
  const note = word => () => {
    setLog([...log, word])
    setAnchor(null)
  }
  return (
    <div style={{ display: 'grid', gap: 16, width: 200, margin: 40 }}>
      <Tooltip title="Add a title first">
        <span>
          <Button id="publish" disabled>
            Publish
          </Button>
        </span>
      </Tooltip>
      <Tooltip title="Saves a draft that only you can read">
        <Button id="save">Save</Button>
      </Tooltip>
      <Button onClick={note('preview')}>Preview</Button>
      <TextField label="Town" onClick={note('town')} />
      <Chip label="Archive" disabled onClick={note('archive')} />
      <IconButton aria-label="More actions for Teapot" onClick={event => setAnchor(event.currentTarget)}>
        …
      </IconButton>
      <Menu open={Boolean(anchor)} anchorEl={anchor} onClose={() => setAnchor(null)}>
        <MenuItem onClick={note('rename')}>Rename</MenuItem>
        <MenuItem disabled onClick={note('delete')}>
          Delete
        </MenuItem>
      </Menu>
      <Slider aria-label="Volume" value={volume} step={10} onChange={(_event, value) => setVolume(value)} />
    </div>
  )
}

show({ Page })
