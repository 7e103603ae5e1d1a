import { cpSync, existsSync, readdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { project } from '../support/project'

const PACKAGES = join(import.meta.dirname, 'node_modules')

/** These import `codeceptjs`. They are copied, since from behind a link they would find the one beside them. */
const IMPORTERS = ['@codeceptjs', 'allure-codeceptjs', 'codeceptjs-resemblehelper']

/** A project that has the published packages. With `real`, it has CodeceptJS too, as a peer dependency would bring it. */
export function installed(files, { real = false } = {}) {
  if (!existsSync(join(PACKAGES, 'canvas')))
    throw new Error('The packages are missing. Run: node test/ecosystem/setup.js')
  const user = project(files)
  for (const name of readdirSync(PACKAGES)) {
    if (name.startsWith('.') || (name === 'codeceptjs' && !real)) continue
    const [from, to] = [join(PACKAGES, name), user.path(`node_modules/${name}`)]
    if (IMPORTERS.includes(name)) cpSync(from, to, { recursive: true })
    else symlinkSync(from, to, 'junction')
  }
  return user
}
