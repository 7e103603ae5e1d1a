import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT } from './project'

const current = process.versions.node.split('.')[0]
const others = ['20', '24']
  .filter(major => major !== current)
  .map(major => [major, join(ROOT, `.cache/node-${major}/bin/node`)])

/** `[major, path]` of the running Node, and of each other supported one that the set-up script has installed. */
export const NODES = [[current, process.execPath], ...others.filter(([, path]) => existsSync(path))]
