import { spawnSync } from 'node:child_process'
import { describe, test } from 'vitest'
import { totals } from '../../support/log'
import { project } from '../../support/project'
import { serve } from '../../support/server'

// It answers 503 at first, and has a parent between it and the shell, as with `npm start`.
const APP = {
  'app/start.js': `require('child_process').spawn(process.execPath, ['app.js'], { stdio: 'inherit' }).on('exit', code => process.exit(code))`,
  'app/app.js': `let asked = 0
    require('fs').appendFileSync('../pids', process.pid + '\\n')
    require('http').createServer((request, response) => {
      if (request.url === '/crash') process.exit(7)
      response.writeHead(++asked < 3 ? 503 : 200).end(process.env.GREETING)
    }).listen(process.env.PORT, '127.0.0.1')`,
}

/** The port is one that was free a moment ago. */
async function withApp(body = '', options = {}) {
  const spare = await serve({})
  await spare.close()
  const { url } = spare
  const webServer = {
    command: 'node start.js',
    cwd: 'app',
    url,
    env: { PORT: new URL(url).port, GREETING: 'hello' },
    ...options,
  }
  const user = project({
    ...APP,
    'codecept.conf.js': `const say = when => async () => console.log(when, await fetch('${url}').then(answer => answer.text(), () => 'down'))
      exports.config = { tests: '*_test.js', webServer: ${JSON.stringify(webServer)}, bootstrapAll: say('before'), bootstrap: say('before'), teardown: say('after') }`,
    'a_test.js': `const url = '${url}'; Feature('A'); for (const n of '12') Scenario(n, async () => { await fetch(url); ${body} })`,
  })
  return {
    user,
    isUp: () =>
      fetch(url).then(
        () => true,
        () => false,
      ),
  }
}

/** A process that has ended, and that nobody has waited for yet, is a zombie. */
const isAlive = pid => /^[^Z]/.test(spawnSync('ps', ['-o', 'stat=', '-p', pid], { encoding: 'utf8' }).stdout.trim())

describe.concurrent('webServer', () => {
  test('is up from before bootstrap to after teardown, once for all workers, and not for a list', async ({
    expect,
  }) => {
    const { user, isUp } = await withApp()
    await user.cli(['run', '--list'])
    expect(user.has('pids')).toBe(false)
    const run = await user.cli()
    expect(run.output).toMatch(/before hello[\s\S]*2 passed[\s\S]*after hello/)
    expect(await isUp()).toBe(false)
    expect(totals(await user.cli(['run-workers', '2']))).toBe('2 passed')
    expect(user.read('pids').trim().split('\n')).toHaveLength(2)
    expect(await isUp()).toBe(false)
  })

  test('ends with a run that is killed', async ({ expect }) => {
    const { user, isUp } = await withApp(`console.log('running'); await new Promise(() => setInterval(() => {}, 1000))`)
    const run = user.start(['run'])
    await run.shows('running')
    run.child.kill('SIGKILL')
    await expect.poll(isUp, { timeout: 20_000 }).toBe(false)
  })

  test('is stopped by Ctrl-C while it is waited for', async ({ expect }) => {
    const { user } = await withApp('', { command: 'echo "group $$"; sleep 60' })
    const run = user.start(['run', '--debug'])
    await run.shows('group ')
    run.child.kill('SIGINT')
    const { code, output } = await run.done
    expect([code, output]).toEqual([1, expect.stringContaining('The start-up was cancelled')])
    await expect.poll(() => isAlive(/group (\d+)/.exec(output)[1]), { timeout: 20_000 }).toBe(false)
  })

  test('may take longer to start than the stallTimeout', async ({ expect }) => {
    const { user } = await withApp('', { command: 'sleep 6; node start.js' })
    const run = await user.cli(['run', '-o', '{"stallTimeout":5}'])
    expect(totals(run)).toBe('2 passed')
  })

  test('fails the run if it ends during it', async ({ expect }) => {
    const wait = `const { container } = codeceptjs; while (!container.result().errors.length) await new Promise(go => setTimeout(go, 20))`
    const { user } = await withApp(`await fetch(url + '/crash').catch(() => {}); ${wait}`)
    const run = await user.cli(['run', '-g', '1'])
    expect(run).toMatchObject({ code: 1, output: expect.stringContaining('ended with code 7 while tests needed it') })
  })

  test.for([
    [{ command: 'echo no database; exit 3' }, /ended with code 3 before .* answered[\s\S]*no database/],
    [
      { command: 'sleep 60', timeout: '300ms' },
      /did not answer at .* in 300ms: (the connection was refused|no answer came)/,
    ],
    [{ url: 'localhost:3000' }, /needs a "command", and an http or https "url"/],
  ])('says why it did not come up: %j', async ([options, message], { expect }) => {
    const { user } = await withApp('', options)
    expect(await user.cli()).toMatchObject({ code: 1, output: expect.stringMatching(message) })
  })

  test('uses an app that is already up only when told to', async ({ expect, onTestFinished }) => {
    const app = await serve({ '/': 'mine' })
    onTestFinished(app.close)
    const config = { tests: '*_test.js', webServer: { command: 'exit 1', port: app.server.address().port } }
    const user = project({ 'codecept.json': config, 'a_test.js': `Feature('A'); Scenario('a', () => {})` })
    expect(await user.cli()).toMatchObject({ code: 1, output: expect.stringContaining('something already answers') })
    expect(totals(await user.cli(['run', '-o', '{"webServer":{"reuseExistingServer":true}}']))).toBe('1 passed')
  })
})
