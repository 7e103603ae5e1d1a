// Handing files to a page: through a file input, a drop, or the picker that a click opens.
import type { DriverElement, PageFunction } from '../driver.js'
import { fileData } from '../files.js'
import { dropFiles, endPicking, startPicking } from './file-transfer.js'
import { click } from './input.js'
import type { Subject, View } from './view.js'

/** How long a page gets to open the picker after a click. Browsers allow it only for a moment. */
const PICKER_MS = 2000

async function run(view: View, script: PageFunction, ...args: unknown[]): Promise<unknown> {
  return view.session.wait((await view.frame()).run(script, args))
}

async function handleOf(view: View, id: string, name: string): Promise<DriverElement> {
  const [element] = await view.handles([id])
  if (!element) throw await view.failure(view.byRef(id, name), { state: 'missing' })
  return element
}

/** Clicks, and answers the file picker in place of the browser. Returns what became of the files. */
async function pick(view: View, button: Subject, paths: string[]): Promise<unknown> {
  await run(view, startPicking, await Promise.all(paths.map(fileData)))
  try {
    await click(view, button)
    const ask = () => view.actUntargeted(() => run(view, endPicking, false))
    return await view.session.poll(ask, Boolean, Math.min(view.autoWait, PICKER_MS))
  } finally {
    await run(view, endPicking, true).catch(() => {})
  }
}

export async function attach(view: View, subject: Subject, paths: string[]): Promise<void> {
  const { name } = subject
  const setFiles = async (id: string) => view.session.wait((await handleOf(view, id, name)).setFiles(paths))
  const { result: upload } = await view.act(async () => {
    const found = await view.perform('fileTarget', subject, { count: paths.length })
    if (found.ways[0] === 'input') await setFiles(found.id)
    return found
  })
  const { id, input = id, ways } = upload
  if (ways[0] === 'input') return
  const [element = name] = await view.readAll(view.byRef(id, name), 'describe')
  const drop = async () =>
    run(view, dropFiles, (await handleOf(view, id, name)).native, await Promise.all(paths.map(fileData)))
  for (const way of ways) {
    if (way === 'input') return view.actUntargeted(() => setFiles(input))
    const answer = way === 'drop' ? await view.actUntargeted(drop) : await pick(view, view.byRef(id, name), paths)
    if (answer === 'too many')
      throw await view.failure(subject, { state: 'unsuitable', element, why: 'it takes only one file' })
    if (answer) return
  }
  throw await view.failure(subject, {
    state: 'no-effect',
    element,
    why: 'nothing took the drop, and a click opened no file picker',
  })
}
