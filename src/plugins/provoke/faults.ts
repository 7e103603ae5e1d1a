import { RunthroughError } from '../../kernel/public.js'

/** One thing that goes wrong in a run. */
export type Fault =
  /** Each answer of the endpoint takes `amount` milliseconds. */
  | { kind: 'delay'; amount: number; endpoint: string }
  /** Of the endpoint's first `amount` answers, each comes after the next. */
  | { kind: 'reorder'; amount: number; endpoint: string }
  /** The requests of the `amount`-th step that sends to the endpoint get a 500. */
  | { kind: 'refuse'; amount: number; endpoint: string }
  /** The processor is `amount` times as slow. */
  | { kind: 'cpu'; amount: number; endpoint?: undefined }

export const faultText = ({ kind, amount, endpoint }: Fault): string => [kind, amount, endpoint].join(' ').trim()

export function readFault(text: string): Fault {
  const [, kind, amount, endpoint] = /^(delay|reorder|refuse|cpu) ([1-9]\d{0,6})(?: ([A-Z]+ \S.*))?$/.exec(text) ?? []
  if (kind && (kind === 'cpu') === (endpoint === undefined)) return { kind, amount: Number(amount), endpoint } as Fault
  throw new RunthroughError(`"${text}" is not a fault.`, {
    code: 'INVALID_FLAG',
    hint: "Write --provoke 'delay 3000 GET /api/a', 'reorder 2 GET /api/a', 'refuse 1 POST /api/a' or 'cpu 6'.",
  })
}
