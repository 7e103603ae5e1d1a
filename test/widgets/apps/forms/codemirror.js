import { javascript } from '@codemirror/lang-javascript'
import { EditorState } from '@codemirror/state'
import { basicSetup, EditorView } from 'codemirror'

const app = document.querySelector('#app')
app.innerHTML = '<div id="editor"></div><div id="locked"></div>'
const report = EditorView.updateListener.of(({ state }) => {
  window.received.text = state.doc.toString()
})
const height = EditorView.theme({ '&': { height: '200px' } })
new EditorView({
  parent: app.firstChild,
  doc: 'old text\nsecond line',
  extensions: [basicSetup, javascript(), report, height],
})
new EditorView({ parent: app.lastChild, doc: 'fixed', extensions: [basicSetup, EditorState.readOnly.of(true)] })
