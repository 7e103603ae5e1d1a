import { Script } from 'node:vm'
import { orUndefined } from '../../../kernel/public.js'
import type { DriverFrame, PageFunction } from '../../driver.js'
import { fileData } from '../../files.js'
import { functionSource } from '../../locators/query.js'
import type { FileData } from '../../protocol/messages.js'

/** A user's script as a function. To WebDriver a string is a function's body, and to the other drivers an expression. */
export function declarationOf(script: PageFunction): string {
  if (typeof script === 'function') return functionSource(script)
  const expression = `(${script.replace(/;\s*$/, '')}\n)`
  const isExpression = orUndefined(() => new Script(expression))
  return isExpression ? `(function () { return ${expression} })` : `(function () { ${script}\n})`
}

/** Attaches files to an input of a browser on another machine. */
export async function sendFiles(frame: DriverFrame, input: unknown, paths: string[]): Promise<void> {
  const attach = (element: HTMLInputElement, files: FileData[]) => {
    const transfer = new DataTransfer()
    for (const { name, type, base64 } of files) {
      transfer.items.add(new File([Uint8Array.from(atob(base64), char => char.charCodeAt(0))], name, { type }))
    }
    element.files = transfer.files
    for (const type of ['input', 'change']) element.dispatchEvent(new Event(type, { bubbles: true, composed: true }))
  }
  await frame.run(attach, [input, await Promise.all(paths.map(fileData))])
}
