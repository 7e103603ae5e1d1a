import * as monaco from 'monaco-editor/editor/editor.api'
import 'monaco-editor/features/register.all'
import 'monaco-editor/languages/definitions/javascript/register'

const app = document.querySelector('#app')
app.innerHTML = '<div id="editor" style="height: 200px"></div><div id="locked" style="height: 100px"></div>'
// A worker that never answers. The editor needs one only for suggestions and links.
self.MonacoEnvironment = { getWorker: () => new Worker(URL.createObjectURL(new Blob([]))) }
const options = { language: 'javascript', editContext: app.dataset.demo !== 'textarea' }
const editor = monaco.editor.create(app.firstChild, { ...options, value: 'old text\nsecond line' })
monaco.editor.create(app.lastChild, { ...options, value: 'fixed', readOnly: true })
editor.onDidChangeModelContent(() => {
  window.received.text = editor.getValue()
})
