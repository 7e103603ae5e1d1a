export interface Token {
  text: string
  kind?: 'comment' | 'string' | 'keyword' | 'call'
}

const KEYWORDS =
  'async|await|break|catch|class|const|default|else|export|false|finally|for|from|function|if|import|let|new|null|of|return|this|throw|true|try|undefined|var|while'
const SCRIPT = new RegExp(
  [
    String.raw`(?<comment>(?<![\\:])//.*|/\*[^]*?\*/)`,
    String.raw`(?<string>'(?:[^\\'\n]|\\.)*'|"(?:[^\\"\n]|\\.)*"|\x60(?:[^\\\x60]|\\[^])*\x60)`,
    String.raw`(?<keyword>(?<![\w$.])(?:${KEYWORDS})(?![\w$]))`,
    String.raw`(?<call>(?<![\w$])[a-zA-Z_$][\w$]*(?=\())`,
  ].join('|'),
  'g',
)
const FEATURE =
  /(?<comment>^[ \t]*#.*)|(?<string>"[^"\n]*"|<[^>\n]*>)|(?<keyword>^[ \t]*(?:Given |When |Then |And |But |(?:Feature|Rule|Background|Scenario(?: Outline)?|Examples?):))|(?<call>(?<!\S)@\S+)/gm

/** A file's lines, as tokens to colour. It is a guess, and never changes the text. */
export function highlight(file: string, source: string): Token[][] {
  const text = source.replace(/\r\n?/g, '\n').replace(/\n$/, '')
  const lines: Token[][] = [[]]
  const add = (part: string, kind?: Token['kind']): void => {
    for (const [index, piece] of part.split('\n').entries()) {
      if (index > 0) lines.push([])
      if (piece) lines.at(-1)?.push({ text: piece, kind })
    }
  }
  let end = 0
  for (const match of text.matchAll(/\.feature$/i.test(file) ? FEATURE : SCRIPT)) {
    add(text.slice(end, match.index))
    add(match[0], Object.entries(match.groups ?? {}).find(([, value]) => value)?.[0] as Token['kind'])
    end = match.index + match[0].length
  }
  add(text.slice(end))
  return lines
}
