import { registerRichText } from '@lexical/rich-text'
import { $createParagraphNode, $createTextNode, $getRoot, createEditor } from 'lexical'

const app = document.querySelector('#app')
app.innerHTML =
  '<div id="editor" contenteditable role="textbox"></div><div id="locked" contenteditable="false" role="textbox"></div>'

function create(root, lines) {
  const editor = createEditor({ editable: root.isContentEditable })
  editor.setRootElement(root)
  registerRichText(editor)
  editor.update(() => $getRoot().append(...lines.map(line => $createParagraphNode().append($createTextNode(line)))))
  return editor
}

create(app.firstChild, ['old text', 'second line']).registerTextContentListener(text => {
  window.received.text = text.replaceAll('\n\n', '\n')
})
create(app.lastChild, ['fixed'])
