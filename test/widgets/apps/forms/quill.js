import 'quill/dist/quill.snow.css'
import Quill from 'quill'

const app = document.querySelector('#app')
app.innerHTML = '<div id="editor"><p>old <b>text</b></p><p>second line</p></div><div id="locked">fixed</div>'
const editor = new Quill('#editor', { theme: 'snow', placeholder: 'Write here' })
new Quill('#locked', { theme: 'snow', readOnly: true })
editor.on('text-change', () => {
  window.received.text = editor.getText().slice(0, -1)
})
