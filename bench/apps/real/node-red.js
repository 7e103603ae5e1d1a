// Node-RED's editor and runtime, started as its own command, with telemetry, the update check and the catalogue off.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { createInterface } from 'node:readline'

const SETTINGS = {
  uiHost: '127.0.0.1',
  uiPort: 0,
  flowFile: 'flows.json',
  credentialSecret: false,
  telemetry: { enabled: false, updateNotification: false },
  externalModules: { autoInstall: false, palette: { allowInstall: false } },
  editorTheme: { tours: false, palette: { catalogues: [] } },
}

const FLOWS = [
  { id: 'flow', type: 'tab', label: 'Orders' },
  ...[1, 2, 3].flatMap(row => {
    const at = { z: 'flow', y: 80 * row }
    const payload = { props: [{ p: 'payload' }], payload: `order ${row}`, payloadType: 'str', repeat: '', once: false }
    return [
      { id: `start${row}`, type: 'inject', name: `Start ${row}`, ...at, x: 400, ...payload, wires: [[`log${row}`]] },
      { id: `log${row}`, type: 'debug', name: `Log ${row}`, ...at, x: 620, active: true, tosidebar: true, wires: [] },
    ]
  }),
]

export async function startNodeRed(modules, { node, folder }) {
  const settings = join(folder, 'settings.cjs')
  writeFileSync(settings, `module.exports = ${JSON.stringify(SETTINGS)}`)
  writeFileSync(join(folder, 'flows.json'), JSON.stringify(FLOWS))
  const args = [join(modules, 'node-red/red.js'), '--no-telemetry', '--userDir', folder, '--settings', settings]
  const child = spawn(node, args, { stdio: ['ignore', 'pipe', 'inherit'] })
  const url = await new Promise((resolve, reject) => {
    let found
    createInterface(child.stdout).on('line', line => {
      found ??= /now running at (http:[^ ]+)\//.exec(line)?.[1]
      if (line.includes('Started flows')) resolve(found)
    })
    child.once('exit', code => reject(new Error(`Node-RED ended with ${code}.`)))
  })
  const names = new Set(FLOWS.map(it => it.name))
  return {
    url,
    /** The names that tests have deployed. The flows are then put back for the next run. */
    async takeWork() {
      const deployed = await (await fetch(`${url}/flows`)).json()
      const headers = { 'content-type': 'application/json' }
      await fetch(`${url}/flows`, { method: 'POST', headers, body: JSON.stringify(FLOWS) })
      return deployed.filter(it => !names.has(it.name)).map(it => ({ what: `deploy ${it.name}` }))
    },
    close: () => child.kill() && once(child, 'exit'),
  }
}
