import { Redis } from 'ioredis'
import { expect, onTestFinished, test } from 'vitest'
import { shortGrace } from '../../support/grace'
import { configFile, project } from '../../support/project'
import { freePort, startProxy, startRedis } from './redis.js'

test('an agent outlives a failover while it is idle, and a silent connection during a test', async () => {
  const [old, promoted] = await Promise.all([startRedis(), startRedis()])
  const proxy = await startProxy(old.port)
  const app = project({
    'codecept.conf.js': configFile(),
    'a_test.js': `const { existsSync } = require('node:fs')
      Feature('A')
      Scenario('waits', async () => {
        console.log('running')
        while (!existsSync(__dirname + '/go')) await new Promise(done => setTimeout(done, 20))
      })
      Scenario('follows', () => {})`,
  })
  const agent = app.start(['agent', '--queue', proxy.url, '--workers', '1'], { env: shortGrace('silentConnection') })
  const [admin, watcher] = [new Redis(old.url), new Redis(promoted.url)]
  onTestFinished(() => {
    agent.child.kill('SIGKILL')
    for (const client of [admin, watcher]) client.disconnect()
    for (const each of [proxy, old, promoted]) each.stop()
  })
  await agent.shows('is waiting for tests')

  // The name now leads to another server, and the old one keeps its connections and learns nothing more.
  proxy.target = promoted.port
  await admin.replicaof('127.0.0.1', await freePort())
  const monitor = await watcher.monitor()
  const reported = new Promise(done =>
    monitor.on('monitor', (_, [command, key]) => command === 'xadd' && key.endsWith(':batches') && done()),
  )
  const run = app.start(['run', '--queue', promoted.url])
  await Promise.race([reported, run.done])
  monitor.disconnect()

  proxy.silence()
  app.write('go', '')
  const { code, output } = await run.done
  expect([code, output]).toEqual([0, expect.stringContaining('OK  | 2 passed')])
}, 120_000)
