import type { Action } from '../../../index.js'

export interface Completion {
  /** What takes the place of the word before the caret. */
  text: string
  /** For a method: its parameters. */
  parameters?: string
}

const MAX_COMPLETIONS = 50

/** Whether `code` ends inside a string, where there is nothing to complete. */
function endsInString(code: string): boolean {
  return /['"`]/.test(code.replace(/'(?:[^\\']|\\.)*'|"(?:[^\\"]|\\.)*"|`(?:[^\\`]|\\.)*`/g, ''))
}

/** What the word at the end of `code` may become, best first. A bare `cli` offers `I.click` too. */
export function complete(
  code: string,
  actions: Action[],
  variables: string[],
): { word: string; options: Completion[] } {
  const word = /[\p{L}\p{N}_$.]*$/u.exec(code.slice(-200))?.[0] ?? ''
  if (!word || endsInString(code)) return { word, options: [] }
  const dot = word.lastIndexOf('.')
  const [owner, typed] = [dot < 0 ? undefined : word.slice(0, dot), word.slice(dot + 1).toLowerCase()]
  const candidates = [
    ...(owner === undefined ? variables.filter(name => name !== word).map(name => ({ name, text: name })) : []),
    ...actions
      .filter(action => action.owner === (owner ?? 'I'))
      .map(({ owner, name, parameters }) => ({ name, text: `${owner}.${name}`, parameters })),
  ]
  // The shortest names are the commonest steps: `click` before `clearClipboard`.
  const rank = (name: string): number => (name.toLowerCase().startsWith(typed) ? 0 : 1)
  const options = candidates
    .filter(({ name }) => name.toLowerCase().includes(typed))
    .sort(
      (a, b) =>
        rank(a.name) - rank(b.name) || (typed ? a.name.length - b.name.length : 0) || a.name.localeCompare(b.name),
    )
  return { word, options: options.slice(0, MAX_COMPLETIONS) }
}

/** The method whose arguments are being typed at the end of `code`. */
export function enclosingCall(code: string, actions: Action[]): Action | undefined {
  const [, owner, name] = /([\p{L}\p{N}_$]+)\.([\p{L}\p{N}_$]+)\([^()]*$/u.exec(code.slice(-500)) ?? []
  return actions.find(action => action.owner === owner && action.name === name)
}
