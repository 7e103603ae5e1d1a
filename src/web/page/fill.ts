// Filling a field, and mending what the page made of the keys.
import { maskSecrets } from '../../kernel/public.js'
import type { InputEvent } from '../driver.js'
import type { Typing } from '../in-page/forms/fields.js'
import type { FillArgs } from '../in-page/forms/filling.js'
import { requireEffect, send } from './input.js'
import { slide } from './slider.js'
import { sendHeldKeys, sendText, withUnixNewlines } from './typing.js'
import type { Subject, View } from './view.js'

const chord = (keys: string[]): InputEvent[] => [
  ...keys.map(key => ({ type: 'keyDown', key }) as const),
  ...keys.toReversed().map(key => ({ type: 'keyUp', key }) as const),
]

/** An editor that keeps its text to itself shows it only to the clipboard, while all is selected. */
async function readCode(view: View, { code }: Typing, isStart: boolean): Promise<void> {
  if (!code) return
  await send(view, chord(code.selectAll))
  await view.call('readSelection', { isStart })
  if (!isStart) await send(view, chord(code.toEnd))
}

async function sendValue(view: View, typing: Typing, { value, by }: FillArgs, delay: number): Promise<void> {
  const before = (typing.firstKeys ?? []).flatMap(chord)
  const insert: InputEvent[] = [{ type: 'insert', text: value }]
  await readCode(view, typing, true)
  if (value && (by === 'paste' || typing.paste)) {
    await send(view, before)
    if (!(await view.call('pasteText', undefined))) await send(view, insert)
  } else if (value && (by === 'insert' || view.session.options.instantFill)) await send(view, [...before, ...insert])
  else await sendText(view, value, delay, before)
}

/** One try. Returns whether the page has yet to show that it took the text. */
async function enter(view: View, subject: Subject, args: FillArgs, delay: number): Promise<boolean> {
  let { result: typing, isUnproven } = await view.act(async () => {
    const started = await view.perform('startTyping', subject, args)
    if (started.next === 'type') await sendValue(view, started, args, delay)
    return started
  })
  if (typing.next === 'slide') await slide(view, subject, typing.id, Number(args.value))
  if (typing.next === 'frame') {
    const inner = view.inFrames([...view.area.frames, await view.findFrame(view.byRef(typing.id, subject.name))])
    await fill(inner, { ...inner.subject({ css: 'body' }), name: subject.name }, args.value, args.append, delay)
  }
  if (typing.next === 'slide' || typing.next === 'frame') return false
  if (isUnproven && (await remedy(view)) === 'resume') ({ isUnproven } = await view.act(() => sendHeldKeys(view)))
  if (!typing.code || !view.session.isTabOpen) return isUnproven
  if (await view.call('keepsFocus', undefined)) await readCode(view, typing, false)
  return true
}

async function remedy(view: View): Promise<string | undefined> {
  const effect = await view.call('effect', undefined)
  return effect.state === 'ready' ? undefined : effect.remedy
}

export async function fill(
  view: View,
  subject: Subject,
  text: string,
  append: boolean,
  delay = view.session.options.pressKeyDelay,
): Promise<void> {
  const value = withUnixNewlines(text)
  const keys = delay ? 'paced keys' : 'keys'
  const isSecret = maskSecrets(text) !== text
  if (!(await enter(view, subject, { value, append, by: keys, isSecret }, delay))) return
  const whole = (append && (await view.call('wantedText', undefined))) || value
  const tries: Record<string, FillArgs['by'][]> = { again: [keys], insert: ['paste', 'insert'] }
  for (;;) {
    const by = tries[(await remedy(view)) ?? '']?.shift()
    if (!by) return requireEffect(view, subject)
    if (!(await enter(view, subject, { value: whole, append: false, by, isSecret }, delay))) return
  }
}

/** Types into the search box of a list, over the text that it has. */
export async function search(view: View, box: Subject, value: string): Promise<void> {
  const isLost = await enter(view, box, { value, append: false, by: 'search', isSecret: false }, 0)
  if (isLost) await requireEffect(view, box)
}
