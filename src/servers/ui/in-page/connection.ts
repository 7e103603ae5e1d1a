import { useEffect, useState } from 'preact/hooks'
import type { Answers, Command } from '../protocol.js'
import { applyPatch, initialState, type Patch, type UiState } from '../state.js'

const RECONNECT_MS = 1000
const MIN_REST_MS = 60
const MAX_REST_MS = 1000

const token = new URLSearchParams(location.search).get('token') ?? ''

/** `refused` means that something answers, but not to this token: the command was started again. */
export type Link = 'connecting' | 'open' | 'lost' | 'refused'

/** Sends a command. It rejects with the server's reason if that fails. */
export async function ask<Given extends Command>(
  command: Given,
): Promise<Given['type'] extends keyof Answers ? Answers[Given['type']] : null> {
  const response = await fetch('/command', {
    method: 'POST',
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    body: JSON.stringify(command),
  }).catch(() => Promise.reject(new Error('The UI’s server does not answer.')))
  if (!response.ok) throw new Error(await response.text(), { cause: response.status })
  return response.json()
}

/** The server's state, for as long as the page lives. Each change gives a new object, though its `outcomes` and the like are changed in place. */
export function useServerState(): [UiState, Link] {
  const [state, setState] = useState(initialState)
  const [link, setLink] = useState<Link>('connecting')
  useEffect(() => {
    let events: EventSource | undefined
    let timer: ReturnType<typeof setTimeout> | undefined
    let current = state
    const showSoon = throttled(() => setState({ ...current }))
    const connect = (): void => {
      clearTimeout(timer)
      events?.close()
      // A browser allows six connections to a server, and hidden tabs would use them up.
      if (document.hidden && events) return
      const source = new EventSource(`/events?token=${encodeURIComponent(token)}`)
      events = source
      source.addEventListener('state', ({ data }) => {
        current = JSON.parse(data)
        setState({ ...current })
        setLink('open')
      })
      source.addEventListener('patches', ({ data }) => {
        for (const patch of JSON.parse(data) as Patch[]) applyPatch(current, patch)
        showSoon()
      })
      source.addEventListener('error', () => {
        source.close()
        setLink(link => (link === 'refused' ? link : 'lost'))
        // An EventSource does not tell why it has failed, and gives up after some failures.
        ask({ type: 'record', uid: '' }).catch(({ cause }: Error) => setLink(cause === 401 ? 'refused' : 'lost'))
        timer = setTimeout(connect, RECONNECT_MS)
      })
    }
    connect()
    document.addEventListener('visibilitychange', connect)
  }, [])
  return [state, link]
}

/** Rests after each `draw` for over four times as long as it took, so that a fast run leaves the page responsive. */
function throttled(draw: () => void): () => void {
  let isWanted = false
  let isBusy = false
  const wait = (ms: number) => new Promise(resolve => setTimeout(resolve, ms))
  return async () => {
    isWanted = true
    if (isBusy) return
    isBusy = true
    while (isWanted) {
      isWanted = false
      const started = performance.now()
      draw()
      // The render is a microtask, so it has happened by then.
      await wait(0)
      await wait(Math.min(MIN_REST_MS + 4 * (performance.now() - started), MAX_REST_MS))
    }
    isBusy = false
  }
}
