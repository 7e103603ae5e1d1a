import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { tmpdir } from 'node:os'

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

/** Starts a `redis-server` on loopback that keeps nothing on disk. `argsFor(port)` gives its further arguments. */
export async function startRedis(argsFor = port => ['--port', `${port}`]) {
  for (;;) {
    const port = await freePort()
    const args = ['--bind', '127.0.0.1', '--save', '', '--dir', tmpdir(), ...argsFor(port)]
    const child = spawn('redis-server', args, { stdio: ['ignore', 'pipe', 'inherit'] })
    const stop = () => child.kill('SIGKILL')
    process.on('exit', stop)
    child.on('exit', () => process.off('exit', stop))
    let log = ''
    const isUp = await new Promise((resolve, reject) => {
      child.on('error', cause => reject(new Error('redis-server did not start. Run: npm run setup', { cause })))
      child.on('close', () => resolve(false))
      child.stdout.on('data', chunk => {
        log += chunk
        if (log.includes('Ready to accept connections')) resolve(true)
      })
    })
    if (isUp) return { port, url: `redis://127.0.0.1:${port}`, stop }
    // Another program may have taken the port in between.
    if (!log.includes('Address already in use')) throw new Error(`redis-server did not start:\n${log}`)
  }
}

/** A proxy on loopback to a port. `silence()` makes the open connections carry nothing more, and leaves them open. */
export async function startProxy(target) {
  const pairs = new Set()
  const proxy = { target }
  const server = createServer(client => {
    const upstream = connect(proxy.target, '127.0.0.1')
    pairs.add([client, upstream])
    for (const socket of [client, upstream]) socket.on('error', () => {})
    client.pipe(upstream).pipe(client)
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  return Object.assign(proxy, {
    url: `redis://127.0.0.1:${server.address().port}`,
    silence() {
      for (const socket of [...pairs].flat()) socket.unpipe().resume()
    },
    stop() {
      server.close()
      for (const socket of [...pairs].flat()) socket.destroy()
    },
  })
}
