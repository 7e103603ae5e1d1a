import { checker, entries, exportsOf, isHidden, ownDeclarations, print, resolved, ts } from './model.js'

const { Class, Interface, Variable } = ts.SymbolFlags
const oneLine = text => text.replace(/\s+/g, ' ').replace(/;$/, '').trim()
const code = text => (text.includes('`') ? `\`\` ${text} \`\`` : `\`${text}\``)
const cell = text => text.replaceAll('|', '\\|')

const isNotForUse = node => ts.getJSDocDeprecatedTag(node)?.comment?.startsWith('Not for use')

const isShape = node => ts.isTypeElement(node) || ts.isConstructorDeclaration(node)

function describe(symbol) {
  const deprecated = symbol
    .getJsDocTags(checker)
    .find(tag => tag.name === 'deprecated' && !tag.text?.[0].text.startsWith('Not for use'))
  const text = ts.displayPartsToString(symbol.getDocumentationComment(checker))
  return oneLine(deprecated ? `${text} Deprecated. ${ts.displayPartsToString(deprecated.text)}` : text)
}

/** The manual's API reference: each export of each entry once, with its members and their comments. Also names the exports that have none. */
export function reference() {
  const documented = [...entries.keys()].filter(entry => !entry.includes('/lib/') && exportsOf(entry).length > 0)
  const exported = new Set(documented.flatMap(exportsOf).map(({ symbol }) => symbol))
  const done = new Map()
  const undescribed = []

  /** What a base that has its own section declares is left to that section. */
  const membersOf = symbol => {
    const { flags } = symbol
    const types = [
      flags & (Class | Variable) && checker.getTypeOfSymbol(symbol),
      flags & (Class | Interface) && checker.getDeclaredTypeOfSymbol(symbol),
    ]
    const isHere = node => {
      const owner = node.parent?.symbol && resolved(node.parent.symbol)
      return (
        (ts.isClassElement(node) || ts.isTypeElement(node)) &&
        !isHidden(node) &&
        !isNotForUse(node) &&
        (owner === symbol || !exported.has(owner))
      )
    }
    const made = symbol.members?.get(ts.InternalSymbolName.Constructor)
    return [made ?? [], ...types.filter(Boolean).flatMap(type => checker.getPropertiesOfType(type))]
      .flat()
      .map(member => ({ member, nodes: ownDeclarations(member).filter(isHere) }))
      .filter(({ nodes }) => nodes.length > 0)
  }

  const section = (name, symbol, otherNames) => {
    if (!describe(symbol)) undescribed.push(name)
    const members = membersOf(symbol)
    const signatures = ({ nodes }) => [...new Set(nodes.map(node => oneLine(print(node))))]
    const heads = ownDeclarations(symbol).map(node => {
      const text = print(node)
      return members.length > 0 ? text.replace(/ \{\n[\s\S]*/, '').replace(/:$/, '') : text
    })
    // A member with no comment is left out, unless it is needed to make or read a value of the type.
    const plain = members.filter(({ member, nodes }) => !describe(member) && nodes.every(isShape)).flatMap(signatures)
    if (plain.length > 0) heads.push(`${heads.pop()} {\n${plain.map(line => `  ${line}\n`).join('')}}`)
    const rows = members
      .filter(({ member }) => describe(member))
      .map(each => `| ${cell(signatures(each).map(code).join('<br>'))} | ${cell(describe(each.member))} |`)
    return [
      `### ${name}`,
      `\`\`\`\n${[...new Set(heads)].join('\n')}\n\`\`\``,
      describe(symbol),
      otherNames.length > 0 && `Also exported as ${otherNames.map(code).join(', ')}.`,
      rows.length > 0 && ['| Member | Description |', '| --- | --- |', ...rows].join('\n'),
    ]
  }

  const pages = documented.flatMap(entry => {
    const all = exportsOf(entry).filter(({ name }) => name !== 'default' && name !== 'module.exports')
    const seen = all.filter(({ symbol }) => done.has(symbol))
    const parts = [
      `## ${entry}`,
      seen.length > 0 && `As described above: ${seen.map(({ name }) => code(name)).join(', ')}.`,
    ]
    for (const { symbol } of all) {
      if (done.has(symbol)) continue
      const names = all.filter(each => each.symbol === symbol).map(({ name }) => name)
      const name = names.includes(symbol.name) ? symbol.name : names[0]
      done.set(symbol, name)
      parts.push(
        ...section(
          name,
          symbol,
          names.filter(other => other !== name),
        ),
      )
    }
    return parts
  })

  const index = documented.map(entry => `[${code(entry)}](#${entry.replace('/', '')})`).join(' · ')
  const intro = `[Which API to use](../extend/which-api.md) is the place to start. \`npm run api\` writes this page from the source's comments. A
type's plain fields are in its declaration, and its other members in the table below it. \`runthrough/globals\` declares the
types of the globals, and [the ecosystem page](ecosystem.md) lists the \`lib/*\` paths.`
  const text = `${['<!-- biome-ignore-all format: generated -->', '# API reference', intro, index, ...pages].filter(Boolean).join('\n\n')}\n`
  return { text, undescribed }
}
