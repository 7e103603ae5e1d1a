import type { ChildProcess } from 'node:child_process'
import { subscribe } from 'node:diagnostics_channel'
import { tmpdir } from 'node:os'
import { basename, dirname } from 'node:path'
import { sendToHost } from './ports.js'

/** The throwaway profiles of Runthrough's, Puppeteer's and Playwright's browsers. A user's own is never removed. */
const PROFILE = /^(runthrough-browser|puppeteer_dev_\w+_profile|playwright_\w+dev_profile)-\w+$/

/** Notifies the host of each process that this thread starts, so that none is left if the thread dies. */
export function trackChildProcesses(): void {
  subscribe('child_process', message => {
    const child = (message as { process: ChildProcess }).process
    child.once('spawn', () => {
      const pid = child.pid as number
      const folders = child.spawnargs
        .map(arg => arg.replace(/^--user-data-dir=/, ''))
        .filter(path => dirname(path) === tmpdir() && PROFILE.test(basename(path)))
      sendToHost({ type: 'spawned', pid, folders })
      child.once('exit', () => sendToHost({ type: 'exited', pid }))
    })
  })
}
