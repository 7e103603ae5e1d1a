import { renameSync } from 'node:fs'
import { request } from 'node:http'
import { createInterface } from 'node:readline'
import { onTestFinished } from 'vitest'
import { applyPatch } from '../../../dist/servers/ui/state.js'

/** Saves in one step, as editors do, so that nothing reads half of a file. */
export function save(user, name, text) {
  user.write('.draft/file', text)
  renameSync(user.path('.draft/file'), user.path(name))
}

/** Starts `runthrough ui` in a project, and follows its state as the page does. It is stopped after the test. */
export async function startUi(user, args = [], env = {}) {
  const cli = user.start(['ui', ...args], { env })
  const stop = () => {
    cli.child.kill('SIGINT')
    return cli.done
  }
  onTestFinished(stop)
  await cli.shows('Press Ctrl+C')
  const url = new URL(/http:\S+/.exec(cli.output())[0])
  const authorization = `Bearer ${url.searchParams.get('token')}`

  const open = (path, { body, ...options } = {}) =>
    new Promise((resolve, reject) => {
      const method = body === undefined ? 'GET' : 'POST'
      request(url.origin, { path, method, agent: false, ...options }, resolve)
        .on('error', reject)
        .end(body)
    })
  /** Unlike `fetch`, it sends any header and any path as given. */
  const raw = async (path, options) => {
    const response = await open(path, options)
    const text = Buffer.concat(await response.toArray()).toString()
    return { status: response.statusCode, headers: response.headers, text }
  }
  const send = async command => {
    const { status, text } = await raw('/command', { headers: { authorization }, body: JSON.stringify(command) })
    if (status !== 200) throw new Error(`${status} ${text}`)
    return JSON.parse(text)
  }

  let state
  let received = ''
  const waiting = new Set()
  const check = () => {
    for (const each of waiting) each()
  }
  const events = await open('/events', { headers: { authorization } })
  createInterface(events)
    .on('error', () => {})
    .on('line', line => {
      if (!line.startsWith('data: ')) return
      received += line
      const data = JSON.parse(line.slice(6))
      for (const patch of Array.isArray(data) ? data : [undefined]) {
        if (patch) applyPatch(state, patch)
        else state = data
        check()
      }
    })
  /** Resolves to a copy of the state as soon as it meets a condition. */
  const until = condition =>
    new Promise((resolve, reject) => {
      const each = () => state && condition(state) && waiting.delete(each) && resolve(structuredClone(state))
      waiting.add(each)
      each()
      cli.done.then(() => reject(new Error(`The UI ended in this state: ${JSON.stringify(state)}\n${cli.output()}`)))
    })
  /** Does something that starts a run, and resolves to how each of its tests ended, by title. */
  const outcomesOf = async action => {
    const before = state.run?.id
    const over = until(({ run, activity }) => run && run.id !== before && activity === 'idle')
    await action()
    const { run, tests, outcomes } = await over
    const titleOf = uid => tests.find(test => test.uid === uid).title
    return Object.fromEntries(
      run.tests.map(uid => [titleOf(uid), outcomes[uid]?.run === run.id ? outcomes[uid].status : 'not run']),
    )
  }
  const uidOf = title => state.tests.find(test => test.title === title).uid
  return { cli, url, authorization, raw, send, until, outcomesOf, uidOf, stop, received: () => received }
}

export function isAlive(pid) {
  try {
    return process.kill(pid, 0)
  } catch {
    return false
  }
}
