// Finding, installing and cleaning up after a browser.
import { chmodSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { crc32 } from 'node:zlib'
import { expect, test, vi } from 'vitest'
import { findBrowser, systemInstallCommand } from '../../dist/web/drivers/find-browser.js'
import { OwnedProcess } from '../../dist/web/drivers/process.js'
import { project, tempFolder } from '../support/project'
import { serve } from '../support/server'

function program(...parts) {
  const path = join(...parts)
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, '')
  chmodSync(path, 0o755)
  return path
}

test('a browser is looked for in the environment, then the cache, then on the system', () => {
  const [bin, cache] = [tempFolder(), tempFolder()]
  const env = { PATH: bin, PUPPETEER_CACHE_DIR: cache }
  const found = (more = {}, headless = true) => findBrowser({ env: { ...env, ...more }, headless })?.path
  const [chromium, shell] = [program(bin, 'chromium'), program(bin, 'chromium-headless-shell')]
  expect([found(), found({}, false)]).toEqual([shell, chromium])
  program(cache, 'chrome/linux-99.0.1/chrome-linux64/chrome')
  const newest = program(cache, 'chrome/linux-140.0.1/chrome-linux64/chrome')
  const cachedShell = program(cache, 'chrome-headless-shell/linux-140.0.1/any/chrome-headless-shell')
  expect([found(), found({}, false)]).toEqual([cachedShell, newest])
  expect(found({ PUPPETEER_EXECUTABLE_PATH: '/b' })).toBe('/b')
  expect(found({ CHROME_PATH: '/a', PUPPETEER_EXECUTABLE_PATH: '/b' })).toBe('/a')

  expect(systemInstallCommand(env)).toBeUndefined()
  program(bin, 'dnf')
  expect(systemInstallCommand(env)).toMatch(/^(sudo )?dnf install -y chromium$/)
})

/** A zip archive with one executable, stored file. */
function zipOf(name, content) {
  const fields = (...pairs) =>
    Buffer.concat(pairs.map(([size, value]) => Buffer.from(new Uint32Array([value]).buffer, 0, size)))
  const entry = fields(
    [2, 20],
    [4, 0],
    [4, 0],
    [4, crc32(content)],
    [4, content.length],
    [4, content.length],
    [2, name.length],
    [2, 0],
  )
  const local = Buffer.concat([fields([4, 0x04034b50]), entry, Buffer.from(name + content)])
  const tail = fields([2, 0], [4, 0], [4, 0o100755 << 16], [4, 0])
  const central = Buffer.concat([fields([4, 0x02014b50], [2, 0x314]), entry, tail, Buffer.from(name)])
  return Buffer.concat([
    local,
    central,
    fields([4, 0x06054b50], [4, 0], [2, 1], [2, 1], [4, central.length], [4, local.length], [2, 0]),
  ])
}

test("install-browser puts a browser where it is found, or else prints the system's command", async () => {
  const mirror = await serve((request, response) => {
    const [, folder] = /^\/good\/.*\/(chrome-headless-shell-[\w-]+)\.zip$/.exec(request.url) ?? []
    response.writeHead(folder ? 200 : 404).end(folder && zipOf(`${folder}/chrome-headless-shell`, 'stand-in'))
  })
  const user = project({})
  const bin = dirname(program(user.dir, 'bin/apk'))
  const env = { PUPPETEER_CACHE_DIR: user.path('cache'), no_proxy: '127.0.0.1', NO_PROXY: '127.0.0.1' }
  const install = (path, more) =>
    user.cli(['install-browser', '--shell', '--base-url', mirror.url + path], { env: { ...env, ...more } })

  const bad = await install('/bad', { PATH: bin })
  expect(bad.code).toBe(1)
  expect(bad.output).toMatch(/download of chrome-headless-shell failed[\s\S]*apk add chromium/)
  expect(await install('/good')).toMatchObject({ code: 0 })
  expect(findBrowser({ env })).toMatchObject({ source: 'cache' })
  await mirror.close()
})

const isAlive = group => {
  try {
    return process.kill(-group, 0)
  } catch {
    return false
  }
}

const ENDINGS = {
  'closes the helper':
    'await helper._finishTest(); console.log(process.listenerCount("exit") - listeners, readdirSync(tmpdir()))',
  'just runs out of work': '',
  'calls process.exit': 'process.exit()',
  'is killed outright': 'process.kill(process.pid, "SIGKILL")',
}

test.concurrent.for(Object.keys(ENDINGS))(
  'no browser or profile is left by a process that %s',
  async (ending, { expect }) => {
    const temp = tempFolder()
    const user = project({
      'host.mjs': `import { readdirSync } from 'node:fs'
      import { tmpdir } from 'node:os'
      import { Puppeteer } from 'runthrough/puppeteer'
      const listeners = process.listenerCount('exit')
      const helper = new Puppeteer()
      await helper.amOnPage('data:text/html,Hello')
      await helper.see('Hello')
      console.log('group', helper.browser.process().pid, process.listenerCount('SIGINT') + process.listenerCount('SIGTERM'))
      ${ENDINGS[ending]}`,
    })
    const { output, code } = await user.script('host.mjs', { env: { TMPDIR: temp } })
    expect(output).toMatch(ending === 'closes the helper' ? /^group \d+ 0\n0 \[\]\n$/ : /^group \d+ 0\n$/)
    expect(code).toBe(ending === 'is killed outright' ? null : 0)
    const group = Number(output.split(' ')[1])
    await vi.waitFor(() => expect([isAlive(group), readdirSync(temp)]).toEqual([false, []]), 15_000)
  },
)

test("any number of browsers add one listener to the host's process, which goes with the last", async () => {
  const before = process.listenerCount('exit')
  const owned = Array.from({ length: 12 }, () => new OwnedProcess())
  expect(process.listenerCount('exit')).toBe(before + 1)
  await Promise.all(owned.map(each => each.end()))
  expect(process.listenerCount('exit')).toBe(before)
})
