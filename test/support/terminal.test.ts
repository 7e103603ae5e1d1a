import { expect, test } from 'vitest'
import { startInTerminal } from './terminal.js'

test('the terminal driver gives a program a terminal, its keys and its own exit code', async () => {
  const program = `
    const rl = require('node:readline').createInterface({ input: process.stdin, output: process.stdout })
    rl.question("it's a tty: " + process.stdin.isTTY + '> ', answer => { console.log('got ' + answer); process.exit(3) })`
  const terminal = startInTerminal(process.execPath, ['-e', program])
  await terminal.next("it's a tty: true> ")
  terminal.enter('$HOME')
  expect(await terminal.next('got $HOME\n')).toBe('$HOME\ngot $HOME\n')
  expect((await terminal.done).code).toBe(3)
})
