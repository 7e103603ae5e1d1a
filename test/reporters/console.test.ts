import { describe, test } from 'vitest'
import { logProject } from '../support/log'
import { BIN, start } from '../support/project'
import { cliInTerminal } from '../support/terminal'

const FILES = {
  "it's_test.js": `Feature('A')
Scenario('passes', () => {})
Scenario('fails: 50%, twice', ({ I }) => { I.boom('first\\n::second') })
Scenario('shakes', { retries: 1 }, ({ I, test }) => { if (test.retryNum === 0) I.boom('not yet') })`,
}

/** All that a run writes, with its escape codes. */
async function raw(run) {
  let text = ''
  run.child.stdout.on('data', chunk => (text += chunk))
  await run.done
  return text
}

describe.concurrent('the terminal', () => {
  test('a run ends with its failures, its flaky tests and a command that runs just those', async ({ expect }) => {
    const user = logProject(FILES)
    const { output } = await user.cli(['run', '-o', '{"name":"a b"}'])
    const [, command] =
      /-- FAILURES:[\s\S]*-- FLAKY:\s+A: shakes[\s\S]*-- RUN AGAIN:\s+npx runthrough (.*)\s+FAIL /.exec(output)
    expect(command).toContain(`--override '{"name":"a b"}'`)
    const again = await start('sh', ['-c', `"$0" "$1" ${command}`, process.execPath, BIN], { cwd: user.dir }).done
    expect(again.output).toContain('| 1 passed, 1 failed; 1 flaky among the passed')
    expect(again.output).not.toContain('✔ passes')
  })

  test('on GitHub Actions, failures and flaky tests are annotations', async ({ expect }) => {
    const user = logProject(FILES)
    const { output } = await user.cli(['run'], { env: { GITHUB_ACTIONS: 'true', GITHUB_WORKSPACE: user.dir } })
    expect(output.match(/^::.*/gm)).toEqual([
      expect.stringMatching(
        /^::error file=[^,]+,line=\d+,col=\d+,title=A%3A fails%3A 50%25%2C twice::first%0A::second%0A/,
      ),
      expect.stringMatching(/^::warning file=.*title=Flaky%3A A%3A shakes::not yet/),
    ])
  })

  test('a log has plain lines, and FORCE_COLOR and NO_COLOR hold', async ({ expect }) => {
    const user = logProject(FILES)
    expect(await raw(user.start(['run']))).not.toContain('\x1b')
    expect(await raw(user.start(['run'], { env: { FORCE_COLOR: '1' } }))).toContain('\x1b[32m')
    expect(await raw(cliInTerminal(user, ['run'], { env: { NO_COLOR: undefined } }))).toContain('\x1b[32m')
    expect(await raw(cliInTerminal(user, ['run'], { env: { NO_COLOR: '1' } }))).not.toMatch(/\[\d+m/)
  })

  test.for([
    [['run'], /\[1\/3\] {2}1 passed {2}about \d+s left {2}running: left$/],
    [
      ['run-workers', '2', '--by', 'pool'],
      /\[1\/3\] {2}1 passed {2}about \d+s left {2}running: (left, right|right, left)$/,
    ],
  ])('%j keeps a progress line at the bottom, and leaves none behind', async ([args, line], { expect }) => {
    const user = logProject(`Feature('A'); Scenario('quick', () => {})
      for (const title of ['left', 'right']) Scenario(title, async () => {
        while (!require('fs').existsSync('go')) await new Promise(go => setTimeout(go, 20))
        process.stdout.write('half '); console.log('a line')
      })`)
    const terminal = cliInTerminal(user, args)
    const written = raw(terminal)
    await expect.poll(terminal.output, { timeout: 60_000 }).toMatch(line)
    user.write('go', '')
    // What stays on a row is what was written after it was last erased.
    const screen = (await written).split('\n').map(row => row.split('\x1b[2K').at(-1))
    expect(screen.join('\n')).not.toMatch(/\[\d\/3\]/)
    expect(screen.join('\n')).toMatch(/half a line[\s\S]*3 passed/)
  })
})
