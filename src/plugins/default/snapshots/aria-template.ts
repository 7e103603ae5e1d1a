// Parses an expected ARIA snapshot, in Playwright's YAML form.
import { isMap, isScalar, isSeq, LineCounter, type Node, parseDocument, type Scalar, type YAMLSeq } from 'yaml'
import { RefusedArgument } from '../../../assertions/arguments.js'
import { didYouMean, orUndefined, toError } from '../../../kernel/public.js'

const MODES = ['contain', 'equal', 'deep-equal']
const BOOLEAN = ['true', 'false']
/** The values that each attribute can have. `level` takes a number. */
const ATTRIBUTES: Record<string, string[]> = {
  active: BOOLEAN,
  checked: [...BOOLEAN, 'mixed'],
  disabled: BOOLEAN,
  expanded: BOOLEAN,
  invalid: [...BOOLEAN, 'grammar', 'spelling'],
  level: [],
  pressed: [...BOOLEAN, 'mixed'],
  required: BOOLEAN,
  selected: BOOLEAN,
}

/** Between slashes, a text is a pattern too. It still matches itself, as a path such as `/docs/` has to. */
export interface TextTemplate {
  text?: string
  pattern?: RegExp | undefined
  /** Its line in the snapshot, from 1. */
  line: number
}

export interface Container {
  /** What `/children` says. */
  mode?: string
  children: Template[]
}

export interface NodeTemplate extends Container {
  role: string
  name?: TextTemplate
  states: Record<string, string | number | boolean>
  url?: TextTemplate
  placeholder?: TextTemplate
  line: number
}

export type Template = NodeTemplate | TextTemplate

const KEY =
  /^\s*([a-z-]+)\s*(?:("(?:\\.|[^"\\])*")|\/((?:\\.|\[(?:\\.|[^\]\\])*\]|[^/\\[])*)\/)?\s*((?:\[[^\]]*\]\s*)*)$/is

const HINT = `Each line is like: - button "Buy" [disabled]. Quote a text that has ": " or " #" in it, or starts with a symbol. I.grabAriaSnapshot() gives the page's own snapshot.`

function invalid(line: number, problem: string, hint = HINT): RefusedArgument {
  return new RefusedArgument(`The ARIA snapshot is not valid at line ${line}: ${problem}`, hint, 'INVALID_SNAPSHOT')
}

function statesOf(attributes: string, line: number): NodeTemplate['states'] {
  const pairs = Array.from(attributes.matchAll(/\[([^\]=]*)(?:=([^\]]*))?\]/g), ([, given = '', text = 'true']) => {
    const [name, value] = [given.trim(), text.trim()]
    const names = Object.keys(ATTRIBUTES)
    if (!names.includes(name))
      throw invalid(
        line,
        `there is no attribute [${name}].${didYouMean(name, names)}`,
        `The attributes are ${names.join(', ')}.`,
      )
    const values = ATTRIBUTES[name] ?? []
    if (name === 'level' ? !/^\d+$/.test(value) : !values.includes(value))
      throw invalid(line, `[${name}] must be ${values.join(' or ') || 'a number'}, not "${value}".`)
    return [name, name === 'level' ? Number(value) : BOOLEAN.includes(value) ? value === 'true' : value]
  })
  return Object.fromEntries(pairs)
}

function nodeOf(key: string, line: number): NodeTemplate {
  const [, role, quoted, source, attributes = ''] = KEY.exec(key) ?? []
  if (!role) throw invalid(line, `${JSON.stringify(key)} is not a role with an optional "name" and [attributes].`)
  const node: NodeTemplate = { role, states: statesOf(attributes, line), children: [], line }
  if (quoted)
    node.name = { text: orUndefined(() => JSON.parse(quoted)) ?? quoted.slice(1, -1).replace(/\\(.)/gs, '$1'), line }
  try {
    if (source !== undefined) node.name = { pattern: new RegExp(source), line }
  } catch (error) {
    throw invalid(line, `${toError(error).message}.`)
  }
  return node
}

function textOf(text: string, line: number): TextTemplate {
  return { text, pattern: /^\/.+\/$/s.test(text) ? orUndefined(() => new RegExp(text.slice(1, -1))) : undefined, line }
}

class Parser {
  readonly lineCounter = new LineCounter()

  lineOf(node: unknown): number {
    return this.lineCounter.linePos((node as Node | null)?.range?.[0] ?? 0).line
  }

  addItems(parent: Container | NodeTemplate, { items }: YAMLSeq): void {
    for (const item of items) {
      if (isScalar(item)) parent.children.push(nodeOf(String(item.value), this.lineOf(item)))
      else if (!isMap(item)) throw invalid(this.lineOf(item), 'an item must start with a role.')
      else
        for (const { key, value } of item.items)
          this.addEntry(parent, String((key as Scalar | null)?.value), value, this.lineOf(key))
    }
  }

  addEntry(parent: Container | NodeTemplate, key: string, value: unknown, line: number): void {
    // An empty value with no quotes is a colon with nothing after it.
    const text = isScalar(value) && (value.value !== '' || value.type !== 'PLAIN') ? String(value.value) : undefined
    if (key !== 'text' && !key.startsWith('/')) {
      const node = nodeOf(key, line)
      parent.children.push(node)
      if (isSeq(value)) this.addItems(node, value)
      else if (text === undefined) throw invalid(line, `"${key}:" must be followed by a text, or by an indented list.`)
      else node.children.push(textOf(text, line))
    } else if (text === undefined) throw invalid(line, `"${key}:" must be followed by a text.`)
    else if (key === 'text') parent.children.push(textOf(text, line))
    else if (key === '/children') {
      if (!MODES.includes(text)) throw invalid(line, `/children must be ${MODES.join(' or ')}, not "${text}".`)
      parent.mode = text
    } else if (key !== '/url' && key !== '/placeholder')
      throw invalid(line, `there is no property ${key}.`, 'The properties are /url, /placeholder and /children.')
    else if ('role' in parent) parent[key === '/url' ? 'url' : 'placeholder'] = textOf(text, line)
    else throw invalid(line, `${key} must be indented under the element that has it.`)
  }
}

export function parseTemplate(source: string): Container {
  const parser = new Parser()
  // With this schema every scalar is a string, so that 1.50 stays as it was written.
  const { errors, contents } = parseDocument(source, {
    lineCounter: parser.lineCounter,
    schema: 'failsafe',
    prettyErrors: false,
  })
  const [error] = errors
  if (error) throw invalid(parser.lineCounter.linePos(error.pos[0]).line, `it is not valid YAML. ${error.message}.`)
  const root: Container = { children: [] }
  if (isSeq(contents)) parser.addItems(root, contents)
  else if (contents) throw invalid(parser.lineOf(contents), 'it must be a YAML list, whose items start with "- ".')
  return root
}
