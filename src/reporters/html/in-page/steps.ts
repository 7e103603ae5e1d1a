import { allSteps } from '../../report-queries.js'
import type { ReportedFile, ReportedStep } from '../../types.js'
import { h, mark, section, time } from './dom.js'
import { fileView, urlOf } from './files.js'

const FRAME_MS = 700

type Frame = ReportedStep & { screenshot: ReportedFile }

/** The steps, and beside them the filmstrip of their screenshots, if they have any. */
export function replayView(steps: ReportedStep[], withFiles: boolean, hasFailed: boolean): HTMLElement {
  const frames = withFiles ? allSteps(steps).filter((step): step is Frame => step.screenshot !== undefined) : []
  const rows = new Map<ReportedStep, HTMLElement>()
  const filmstrip = frames.length > 0 ? new Filmstrip(frames, rows) : undefined

  const itemOf = (step: ReportedStep): HTMLElement => {
    const content = [mark(step.status), h('span', { class: 'text' }, step.text), time(step.duration)]
    const frame = frames.indexOf(step as Frame)
    const inner = step.steps?.length ? h('ol', {}, step.steps.map(itemOf)) : undefined
    const name = inner ? 'summary' : frame < 0 ? 'div' : 'button'
    const row = h(name, { class: 'step', onclick: frame >= 0 && (() => filmstrip?.go(frame)) }, content)
    rows.set(step, row)
    return h(
      'li',
      {},
      inner ? h('details', { open: true }, row, inner) : row,
      step.log && h('pre', { class: 'soft' }, step.log),
      withFiles && step.attachments?.map(fileView),
    )
  }
  const list = h('ol', { class: 'steps' }, steps.map(itemOf))
  const failed = frames.findIndex(({ status }) => status === 'failed')
  filmstrip?.go(failed >= 0 ? failed : hasFailed ? frames.length - 1 : 0)
  return h(
    'div',
    { class: 'replay', onkeydown: (event: KeyboardEvent) => filmstrip?.onKey(event) },
    section('Steps', list),
    filmstrip?.element,
  )
}

class Filmstrip {
  readonly element: HTMLElement
  readonly #picture = h('img')
  readonly #caption = h('span', { class: 'soft', 'aria-live': 'polite' })
  readonly #play = h('button', { onclick: () => this.#toggle() }, 'Play')
  readonly #strip: HTMLElement
  readonly #thumbnails: HTMLElement[]
  #index = 0
  #timer: number | undefined

  constructor(
    private readonly frames: Frame[],
    private readonly rows: Map<ReportedStep, HTMLElement>,
  ) {
    this.#thumbnails = frames.map(({ screenshot, text }, index) =>
      h(
        'button',
        { tabindex: -1, onclick: () => this.go(index) },
        h('img', { src: urlOf(screenshot), alt: text, loading: 'lazy' }),
      ),
    )
    this.#strip = h('div', { class: 'strip' }, this.#thumbnails)
    const controls = h(
      'div',
      { class: 'bar' },
      this.#play,
      h('button', { 'aria-label': 'Previous step', onclick: () => this.go(this.#index - 1) }, '←'),
      h('button', { 'aria-label': 'Next step', onclick: () => this.go(this.#index + 1) }, '→'),
      this.#caption,
    )
    this.element = h('section', { class: 'film', 'aria-label': 'Filmstrip' }, controls, this.#picture, this.#strip)
  }

  /** Stops playing, and shows a frame. */
  go(index: number): void {
    this.#stop()
    this.#show(index)
  }

  onKey(event: KeyboardEvent): void {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key]
    if (!move || event.altKey || event.metaKey) return
    event.preventDefault()
    this.go(this.#index + move)
  }

  #show(index: number): void {
    const frame = this.frames[index]
    if (!frame) return
    this.#index = index
    this.#picture.src = urlOf(frame.screenshot)
    this.#picture.alt = `The page after: ${frame.text}`
    this.#caption.textContent = `Step ${index + 1} of ${this.frames.length}`
    for (const [at, each] of this.frames.entries()) {
      this.rows.get(each)?.setAttribute('aria-current', String(at === index))
      this.#thumbnails[at]?.setAttribute('aria-pressed', String(at === index))
    }
    // The first frame is chosen before the strip has a size.
    requestAnimationFrame(() => {
      this.#strip.scrollLeft = (this.#thumbnails[index]?.offsetLeft ?? 0) - this.#strip.clientWidth / 2
    })
  }

  #toggle(): void {
    if (this.#timer !== undefined) return this.#stop()
    const isAtEnd = (): boolean => this.#index === this.frames.length - 1
    if (isAtEnd()) this.#show(0)
    this.#play.textContent = 'Pause'
    this.#timer = window.setInterval(() => {
      this.#show(this.#index + 1)
      if (isAtEnd() || !this.element.isConnected) this.#stop()
    }, FRAME_MS)
  }

  #stop(): void {
    clearInterval(this.#timer)
    this.#timer = undefined
    this.#play.textContent = 'Play'
  }
}
