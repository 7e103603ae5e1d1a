/** The conditions by which this process's `import` picks among a package's `exports`. Node has no API that tells them. */
export function importConditions(): Set<string> {
  const fromEnvironment = process.env.NODE_OPTIONS?.match(/(?:"[^"]*"|[^\s"])+/g) ?? []
  const flags = [...fromEnvironment.map(flag => flag.replaceAll('"', '')), ...process.execArgv]
  const named = flags.flatMap((flag, index) =>
    flag === '-C' || flag === '--conditions' ? (flags[index + 1] ?? []) : (/^--conditions=(.*)/.exec(flag)?.[1] ?? []),
  )
  return new Set(['node', 'import', 'module-sync', ...(flags.includes('--no-addons') ? [] : ['node-addons']), ...named])
}
