// Some pages keep a section transparent until a person scrolls to it, so a check that does not find it scrolls there.
import { realClock } from '../../kernel/public.js'
import type { ArgsOf, Op, ValueOf } from './call-engine.js'
import type { View } from './view.js'

/** Most checks that do not pass at once are only waiting for the page, and should not scroll it. */
const FIRST_LOOK_MS = 250

/** Calls until `accept` passes, as a positive check of something visible does. */
export async function lookForPresence<Name extends Op>(
  view: View,
  op: Name,
  args: ArgsOf<Name>,
  accept: (value: ValueOf<Name>) => boolean,
  { ms = view.autoWait, ...sought }: ArgsOf<'scrollToTransparent'> & { ms?: number | undefined },
): Promise<ValueOf<Name>> {
  let begun: number | undefined
  const elapsed = () => {
    begun ??= realClock.now()
    return realClock.now() - begun
  }
  const first = await view.callUntil(op, args, value => accept(value) || elapsed() >= FIRST_LOOK_MS, { ms })
  if (accept(first) || ms <= FIRST_LOOK_MS) return first
  await view.call('scrollToTransparent', sought)
  return view.callUntil(op, args, accept, { ms: Math.max(ms - elapsed(), 0) })
}
