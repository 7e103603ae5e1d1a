import { render } from 'preact'
import { type FileSource, Files } from '../../../reporters/html/in-page/components/files.js'
import shared from '../../../reporters/html/in-page/components/styles.css'
import { App } from './app.js'
import layout from './layout.css'
import panes from './panes.css'

/** The server has put each file's URL in place of its path. */
const files: FileSource = {
  urlOf: file => file.path,
  async read(file) {
    const response = await fetch(file.path)
    if (!response.ok) throw new Error(await response.text())
    return response.blob()
  },
}

document.head.append(Object.assign(document.createElement('style'), { textContent: shared + layout + panes }))
render(
  <Files.Provider value={files}>
    <App />
  </Files.Provider>,
  document.body.appendChild(Object.assign(document.createElement('div'), { id: 'app' })),
)
