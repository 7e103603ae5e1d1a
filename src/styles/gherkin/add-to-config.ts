interface GherkinSection {
  features: string
  steps: string[]
}

/** Where the object of a config file opens, in the forms that `init` and its users write. */
const OPENINGS = [
  /^(?:(?:module\.)?exports\.config|export\s+const\s+config\b[^=\n]*)\s*=\s*\{/m,
  /^(?:const|let|var)\s+config\b[^=\n]*=\s*\{/m,
  /^(?:module\.exports\s*=|export\s+default)\s*\{(?!\s*config\b)/m,
]

/** Adds the section to a config file's source, keeping its comments and code. Undefined if it has no config object. */
export function addGherkinSection(source: string, section: GherkinSection, isJson: boolean): string | undefined {
  const opening = (isJson ? [/\{/] : OPENINGS).map(pattern => pattern.exec(source)).find(Boolean)
  if (!opening) return undefined
  const end = opening.index + opening[0].length
  const rest = source.slice(end)
  const indent = /^\r?\n([ \t]+)/.exec(rest)?.[1] ?? '  '
  const lines = isJson
    ? `"gherkin": ${JSON.stringify(section, null, indent)}${/^\s*\}/.test(rest) ? '' : ','}`.split('\n')
    : sectionLines(section, indent)
  const newline = source.includes('\r\n') ? '\r\n' : '\n'
  const added = lines.map(line => newline + indent + line).join('')
  return source.slice(0, end) + added + (/^\r?\n/.test(rest) ? '' : newline) + rest
}

export function sectionLines({ features, steps }: GherkinSection, indent = '  '): string[] {
  return ['gherkin: {', `${indent}features: '${features}',`, `${indent}steps: ['${steps.join("', '")}'],`, '},']
}
