// Typing text, at the pace that the page needs.
import { sleep } from '../../kernel/public.js'
import type { InputEvent } from '../driver.js'
import { send } from './input.js'
import type { View } from './view.js'

const typed = (text: string): InputEvent => ({ type: 'type', text })

export const withUnixNewlines = (text: string): string => text.replace(/\r\n?/g, '\n')

async function typeEach(view: View, chars: string[], delay: number): Promise<void> {
  for (const char of chars) {
    if (delay) await sleep(delay)
    else await view.call('afterQuickTimers', undefined)
    await send(view, [typed(char)])
  }
}

/**
 * Keys go together, unless the page answers one with a quick timer, as code boxes and input masks do: then each key waits
 * for that, as it would when a person types. The page's guard holds back the keys after the one that set it.
 */
export async function sendText(view: View, text: string, delay: number, before: InputEvent[] = []): Promise<void> {
  // The guard can count only plain keys. For other text, the first key alone shows whether to wait.
  if (!delay && /^[ -~]+$/.test(text)) return send(view, [...before, typed(text)])
  const [first, ...rest] = Array.from(text)
  if (first || before.length) await send(view, first ? [...before, typed(first)] : before)
  if (!rest.length) return
  if (!delay && !(await view.call('hasQuickTimers', undefined))) return send(view, [typed(rest.join(''))])
  await typeEach(view, rest, delay)
}

/** Types the keys that the guard held back. It is an action's whole body. */
export async function sendHeldKeys(view: View): Promise<void> {
  await typeEach(view, Array.from(await view.call('resumeKeys', undefined)), 0)
}

/** Types into whatever has the focus. */
export async function typeText(view: View, given: string, delay: number): Promise<void> {
  const text = withUnixNewlines(given)
  const { isUnproven } = await view.act(async () => {
    await view.call('beginKeys', { text, isPaced: delay > 0 })
    await sendText(view, text, delay)
  })
  if (isUnproven) await view.act(() => sendHeldKeys(view))
}
