// Each of these is sent by its source and runs in the page's own world, so it can use nothing else of this file.
import type { FileData } from '../protocol/messages.js'

/** Returns whether the page took the files. Pages cancel stray drops too, so that alone shows nothing. */
export async function dropFiles(target: Element, data: FileData[]): Promise<boolean> {
  const files = data.map(
    ({ name, type, base64 }) => new File([Uint8Array.from(atob(base64), char => char.charCodeAt(0))], name, { type }),
  )
  const dataTransfer = new DataTransfer()
  for (const file of files) dataTransfer.items.add(file)
  // A file that a script has made has no entry in the file system, and some libraries skip those.
  const items = files.map(file => ({
    kind: 'file',
    type: file.type,
    getAsFile: () => file,
    webkitGetAsEntry: () => ({
      isFile: true,
      isDirectory: false,
      name: file.name,
      fullPath: `/${file.name}`,
      file: (take: (file: File) => void) => take(file),
    }),
  }))
  let wasRead = false
  for (const [name, value] of Object.entries({ files: dataTransfer.files, items })) {
    const get = () => {
      wasRead = true
      return value
    }
    Object.defineProperty(dataTransfer, name, { get })
  }
  for (const [name, value] of Object.entries({ effectAllowed: 'all', dropEffect: 'copy' })) {
    Object.defineProperty(dataTransfer, name, { value, writable: true })
  }
  const { x, y, width, height } = target.getBoundingClientRect()
  const at = { clientX: x + width / 2, clientY: y + height / 2 }
  // The zone may be a part of the element, or a layer that it shows once a drag has entered.
  const receiver = () => {
    const hit = (target.getRootNode() as Document).elementFromPoint(at.clientX, at.clientY)
    return hit && target.contains(hit) ? hit : target
  }
  for (const type of ['dragenter', 'dragover', 'drop']) {
    wasRead = false
    receiver().dispatchEvent(
      new DragEvent(type, { ...at, dataTransfer, bubbles: true, cancelable: true, composed: true }),
    )
    // A task of its own lets the page draw. The page may have replaced its timers.
    await new Promise(resolve => {
      const { port1, port2 } = new MessageChannel()
      port1.onmessage = resolve
      port2.postMessage(0)
    })
  }
  return wasRead
}

interface Picking {
  /** Hands the files to the picker that was opened, if one was. */
  answer?: () => 'taken' | 'too many'
  stop(): void
}

/** Keeps the browser's file picker shut, and notes what asked for it. An input that does may be in no document. */
export function startPicking(data: FileData[]): void {
  const files = data.map(
    ({ name, type, base64 }) => new File([Uint8Array.from(atob(base64), char => char.charCodeAt(0))], name, { type }),
  )
  const undo: (() => void)[] = []
  const picking: Picking = {
    stop() {
      for (const step of undo) step()
    },
  }
  const onClick = (event: Event) => {
    if (note(event.composedPath()[0])) event.preventDefault()
  }
  const note = (input: unknown) => {
    if (!(input instanceof HTMLInputElement) || input.type !== 'file' || input.disabled) return false
    picking.answer = () => {
      if (files.length > 1 && !input.multiple) return 'too many'
      const transfer = new DataTransfer()
      for (const file of files) transfer.items.add(file)
      input.files = transfer.files
      for (const type of ['input', 'change'])
        input.dispatchEvent(new Event(type, { bubbles: true, composed: type === 'input' }))
      return 'taken'
    }
    return true
  }
  const replace = (
    owner: object,
    name: string,
    call: (self: unknown, native: () => unknown, args: unknown[]) => unknown,
  ) => {
    const [own, native] = [Object.getOwnPropertyDescriptor(owner, name), Reflect.get(owner, name)]
    if (!native) return
    Reflect.set(owner, name, function (this: unknown, ...args: unknown[]) {
      return call(this, () => native.apply(this, args), args)
    })
    undo.push(() => (own ? Object.defineProperty(owner, name, own) : Reflect.deleteProperty(owner, name)))
  }
  for (const name of ['click', 'dispatchEvent']) {
    replace(HTMLInputElement.prototype, name, (input, native) => {
      ;(input as Element).addEventListener('click', onClick)
      undo.push(() => (input as Element).removeEventListener('click', onClick))
      return native()
    })
  }
  replace(HTMLInputElement.prototype, 'showPicker', (input, native) => (note(input) ? undefined : native()))
  replace(
    window,
    'showOpenFilePicker',
    (_window, _native, [options]) =>
      new Promise(resolve => {
        picking.answer = () => {
          if (files.length > 1 && !(options as { multiple?: boolean } | undefined)?.multiple) return 'too many'
          resolve(files.map(file => ({ kind: 'file', name: file.name, getFile: async () => file })))
          return 'taken'
        }
      }),
  )
  addEventListener('click', onClick, true)
  undo.push(() => removeEventListener('click', onClick, true))
  Reflect.set(window, Symbol.for('runthrough.picking'), picking)
}

/** Answers the picker, or with `isOver` puts the page back as it was. */
export function endPicking(isOver: boolean): string {
  const key = Symbol.for('runthrough.picking')
  const picking: Picking | undefined = Reflect.get(window, key)
  if (!isOver) return picking?.answer?.() ?? ''
  picking?.stop()
  Reflect.deleteProperty(window, key)
  return ''
}
