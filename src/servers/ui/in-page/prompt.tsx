import type { RefObject } from 'preact'
import { useImperativeHandle, useLayoutEffect, useRef, useState } from 'preact/hooks'
import type { Command } from '../protocol.js'
import type { UiState } from '../state.js'
import { type Completion, complete, enclosingCall } from './completion.js'
import { Button, CopyButton, StatusIcon } from './controls.js'

export interface PromptHandle {
  /** Puts code at the caret, and the focus there. */
  insert(code: string): void
}

interface PromptProps {
  state: UiState
  handle: RefObject<PromptHandle | null>
  send(command: Command): void
}

/** Runs what is typed in the paused test, and keeps the steps that worked. */
export function Prompt({ state: { prompt, pause, actions }, handle, send }: PromptProps) {
  const input = useRef<HTMLInputElement>(null)
  const log = useRef<HTMLDivElement>(null)
  const [code, setCode] = useState('')
  const [caret, setCaret] = useState(0)
  const [isOffering, setOffering] = useState(false)
  const [active, setActive] = useState(0)
  /** What was typed in this page, as it was typed: the server's copy has secrets masked. */
  const typed = useRef(prompt.map(entry => entry.code))
  const recalled = useRef(0)
  const before = code.slice(0, caret)
  const { word, options } = complete(isOffering ? before : '', actions, pause?.variables ?? [])
  const call = enclosingCall(before, actions)
  const worked = prompt.filter(entry => entry.status === 'passed' && entry.hasSteps).map(entry => entry.code)

  /** The field is set at once, so that a key that comes before the next render lands in the right place. */
  const edit = (head: string, tail = ''): void => {
    if (!input.current) return
    input.current.value = head + tail
    input.current.focus()
    input.current.setSelectionRange(head.length, head.length)
    setCode(head + tail)
    setCaret(head.length)
    setOffering(false)
  }
  const accept = ({ text, parameters }: Completion): void => {
    const tail = code.slice(caret)
    const isCall = parameters !== undefined && !tail.startsWith('(')
    const head = before.slice(0, before.length - word.length) + text
    if (!isCall) edit(head, tail)
    else if (parameters) edit(`${head}(`, `)${tail}`)
    else edit(`${head}()`, tail)
  }
  useImperativeHandle(handle, () => ({
    insert: text => (code.trim() ? edit(before + text, code.slice(caret)) : edit(`I.click(${text})`)),
  }))
  useLayoutEffect(() => log.current?.scrollTo(0, log.current.scrollHeight), [prompt])
  useLayoutEffect(() => {
    document.getElementById(`option-${active}`)?.scrollIntoView({ block: 'nearest' })
  }, [active])

  const onKeyDown = (event: KeyboardEvent): void => {
    const { key } = event
    const option = options[active]
    const step = { ArrowDown: 1, ArrowUp: -1 }[key]
    if (event.isComposing) return
    if (option && step) setActive((active + step + options.length) % options.length)
    else if (option && key === 'Tab' && !event.shiftKey) accept(option)
    else if (option && key === 'Enter' && !pause?.variables.includes(word)) accept(option)
    else if (option && key === 'Escape') setOffering(false)
    else if (step) {
      recalled.current = Math.max(0, Math.min(typed.current.length, recalled.current - step))
      edit(recalled.current === 0 ? '' : (typed.current.at(-recalled.current) ?? ''))
    } else if (key === 'Enter' && pause && code.trim()) {
      send({ type: 'evaluate', code: code.trim() })
      typed.current.push(code)
      recalled.current = 0
      edit('')
    } else if (key === ')' && code[caret] === ')' && call) edit(`${before})`, code.slice(caret + 1))
    else return
    event.preventDefault()
  }
  const track = (): void => setCaret(input.current?.selectionStart ?? 0)

  return (
    <section class="ui-prompt" aria-label="Prompt">
      <div class="ui-bar">
        <h3>Try steps</h3>
        <span class="ui-gap" />
        <CopyButton label="Copy the steps that worked" text={worked.map(line => `${line}\n`).join('')} />
        <Button label="Clear" disabled={prompt.length === 0} onClick={() => send({ type: 'clearPrompt' })} />
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: It scrolls. */}
      <div ref={log} class="ui-log" role="log" aria-label="Typed steps" tabIndex={0}>
        {prompt.length === 0 && <p class="ui-empty">A step runs in the paused page. If it fails, the test does not.</p>}
        {prompt.map(({ code, status, text, changes }) => (
          <div class="ui-entry">
            <StatusIcon status={status} />
            <code>{code}</code>
            {text && <pre class={status === 'failed' ? 'failed' : 'soft'}>{text}</pre>}
            {changes.length > 0 && <pre class="soft">{changes.join('\n')}</pre>}
          </div>
        ))}
      </div>
      <div class="ui-input">
        <div id="completions" role="listbox" aria-label="Completions" tabIndex={-1} hidden={options.length === 0}>
          {options.map((option, index) => (
            // biome-ignore lint/a11y/useFocusableInteractive: The field keeps the focus.
            <div
              key={option.text}
              id={`option-${index}`}
              role="option"
              aria-selected={index === active}
              onMouseDown={event => {
                event.preventDefault()
                accept(option)
              }}
            >
              {option.text}
              {option.parameters !== undefined && <span class="soft">({option.parameters})</span>}
            </div>
          ))}
        </div>
        {call && options.length === 0 && <p class="ui-signature">{`${call.owner}.${call.name}(${call.parameters})`}</p>}
        <input
          ref={input}
          id="prompt"
          type="text"
          role="combobox"
          aria-label="Step to run"
          aria-autocomplete="list"
          aria-controls="completions"
          aria-expanded={options.length > 0}
          aria-activedescendant={options.length > 0 ? `option-${active}` : undefined}
          autocomplete="off"
          spellcheck={false}
          placeholder={pause ? "Type a step, such as I.click('Save')" : 'Steps run while a test is paused'}
          value={code}
          onInput={({ currentTarget }) => {
            setCode(currentTarget.value)
            setOffering(true)
            setActive(0)
            track()
          }}
          onKeyDown={onKeyDown}
          onKeyUp={track}
          onClick={track}
          onBlur={() => setOffering(false)}
        />
      </div>
    </section>
  )
}
