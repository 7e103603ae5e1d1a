import { Editor } from '@tiptap/core'
import StarterKit from '@tiptap/starter-kit'

const app = document.querySelector('#app')
app.innerHTML = '<div id="editor"></div><div id="locked"></div>'
const onUpdate = ({ editor }) => {
  window.received.text = editor.getText({ blockSeparator: '\n' })
}
new Editor({
  element: app.firstChild,
  extensions: [StarterKit],
  content: '<p>old <b>text</b></p><p>second line</p>',
  onUpdate,
})
new Editor({ element: app.lastChild, extensions: [StarterKit], content: 'fixed', editable: false })
