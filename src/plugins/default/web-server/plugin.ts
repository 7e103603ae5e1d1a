import { definePlugin, type PlainObject, stages } from '../../../kernel/public.js'
import type { ServerProcess } from './server-process.js'
import type { WebServerConfig } from './start.js'

declare module '../../../kernel/config.js' {
  interface Config {
    /** The app under test, or several: started before `bootstrap`, and stopped after `teardown`. */
    webServer?: WebServerConfig | readonly WebServerConfig[]
  }
}

/** The config key `webServer`. */
export const webServer = definePlugin<PlainObject, ServerProcess[]>({
  name: 'webServer',
  setup(kernel) {
    const { config, opts, hooks, store } = kernel
    const servers: ServerProcess[] = []
    hooks.ready.tapPromise({ name: 'webServer', stage: stages.ready.servers }, async () => {
      // With a queue, the tests run on the agents' machines, and each agent starts the app there.
      if (config.webServer && !store.dryRun && !store.workerMode && opts.queue === undefined)
        await (await import('./start.js')).startWebServers(kernel, servers)
    })
    return servers
  },
  async dispose(servers) {
    for (const server of servers) await server.stop()
  },
})
