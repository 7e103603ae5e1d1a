// Three published apps on loopback. To keep them running for a look or a profile: node bench/apps/real.js
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { findNode, installPeers, PEER_MODULES } from '../harness/setup.js'
import { startNodeRed } from './real/node-red.js'
import { startSwaggerUi } from './real/swagger-ui.js'
import { startTiddlyWiki } from './real/tiddlywiki.js'

const APPS = { swagger: startSwaggerUi, nodeRed: startNodeRed, wiki: startTiddlyWiki }

/** `node` runs the apps' own commands. The result has the URL of each app in `urls`. */
export async function startRealApps(node, names = Object.keys(APPS)) {
  const root = mkdtempSync(join(tmpdir(), 'runthrough-bench-apps-'))
  const apps = new Map()
  async function close() {
    await Promise.all([...apps.values()].map(app => app.close()))
    rmSync(root, { recursive: true, force: true })
  }
  try {
    for (const name of names) {
      const folder = join(root, name)
      mkdirSync(folder)
      apps.set(name, await APPS[name](PEER_MODULES, { node, folder }))
    }
  } catch (error) {
    await close()
    throw error
  }
  return {
    urls: Object.fromEntries([...apps].map(([name, { url }]) => [name, url])),
    takeWork: async () => (await Promise.all([...apps.values()].map(app => app.takeWork()))).flat(),
    close,
  }
}

if (process.argv[1] === import.meta.filename) {
  installPeers()
  const names = process.argv.slice(2)
  const { urls, close } = await startRealApps(findNode(), names.length ? names : undefined)
  console.log(JSON.stringify(urls))
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, close)
}
