import ace from 'ace-builds'
import 'ace-builds/src-noconflict/mode-javascript.js'

const app = document.querySelector('#app')
app.innerHTML = '<div id="editor" style="height: 200px"></div><div id="locked" style="height: 100px"></div>'
const options = { mode: 'ace/mode/javascript', useWorker: false }
const editor = ace.edit(app.firstChild, { ...options, value: 'old text\nsecond line' })
ace.edit(app.lastChild, { ...options, value: 'fixed', readOnly: true })
editor.on('change', () => {
  window.received.text = editor.getValue()
})
