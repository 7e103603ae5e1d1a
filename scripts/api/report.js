import { byText, entries, exportsOf, fileOf, globalsOf, ownDeclarations, print, reachableFrom } from './model.js'

const fenced = text => `\`\`\`ts\n${text}\n\`\`\``

/** Every export, and every declaration that an export leads to. It has no comments, so only the API changes it. */
export function report() {
  const names = [...entries.keys()]
  const nameOf = ({ name, symbol, typeOnly }) => {
    const isOther = ![name, 'default', '_default'].includes(symbol.name)
    return `${typeOnly ? 'type ' : ''}${isOther ? `${symbol.name} as ` : ''}${name}`
  }
  const lists = names.map(entry => {
    const exported = exportsOf(entry).map(nameOf)
    return entry.includes('/lib/') ? `${entry}: ${exported.join(', ')}` : [`${entry}:`, ...exported].join('\n    ')
  })
  const globals = names.flatMap(globalsOf)
  const symbols = reachableFrom(
    names.flatMap(exportsOf).map(({ symbol }) => symbol),
    globals,
  )
  const declarations = symbols
    .flatMap(symbol =>
      ownDeclarations(symbol).map(node => ({ name: symbol.name, file: fileOf(node), text: print(node) })),
    )
    .sort(byText(({ name, file }) => `${name}\0${file}`))
    .map(({ name, file, text }) => (/^_?default$/.test(name) ? `// ${file}\n${text}` : text))
  return `# The public API

\`npm run api\` writes this file from the built declarations. A change to it is a change to what users can rely on.

## Exports

\`\`\`text
${lists.join('\n')}
\`\`\`

## Declarations

${fenced([...globals.map(print), ...declarations].join('\n\n'))}
`
}
