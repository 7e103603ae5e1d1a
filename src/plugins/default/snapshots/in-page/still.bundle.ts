// Holds a page still for a screenshot, with its shadow roots and its frames of the same origin. It changes no markup.
import { findShadowRoots } from '../../../../web/in-page/shadow-roots.js'
import type { Box } from '../picture.js'

export interface Readiness {
  /** Whether a font is still loading. */
  fonts: boolean
  /** Whether an image that takes room is still loading. */
  images: boolean
  /** Whether there is a frame that this script cannot reach. */
  otherOrigins: boolean
}

/** How to resume each thing that is held. */
const held = new Map<object, () => void>()

function hold(thing: object, stop: () => () => void): void {
  if (!held.has(thing)) held.set(thing, stop())
}

const CARET = 'runthrough-caret'

/** One that ends is shown at its end, and one that loops at its start. One that scrolling drives stays as it is. */
function stopAnimation(animation: Animation): void {
  const { playState, playbackRate, currentTime, effect, id } = animation
  const end = effect?.getComputedTiming().endTime
  if (playState !== 'running' || playbackRate === 0 || typeof end !== 'number' || id === CARET) return
  if (Number.isFinite(end)) return void animation.finish()
  hold(animation, () => {
    Object.assign(animation, { playbackRate: 0, currentTime: 0 })
    return () => animation.playState === 'idle' || Object.assign(animation, { playbackRate, currentTime })
  })
}

function stopSvg(svg: SVGSVGElement): () => void {
  const time = svg.getCurrentTime()
  svg.pauseAnimations()
  svg.setCurrentTime(0)
  return () => {
    svg.setCurrentTime(time)
    svg.unpauseAnimations()
  }
}

function stopVideo(video: HTMLVideoElement): () => void {
  const { playbackRate, currentTime } = video
  Object.assign(video, { playbackRate: 0, currentTime: 0 })
  return () => Object.assign(video, { playbackRate, currentTime })
}

function hideCaret(focused: Element): () => void {
  const hiding = focused.animate({ caretColor: ['transparent', 'transparent'] }, { duration: Infinity, id: CARET })
  return () => hiding.cancel()
}

function isLoading(image: HTMLImageElement): boolean {
  if (image.complete || !image.checkVisibility()) return false
  const { top, bottom } = image.getBoundingClientRect()
  return image.loading !== 'lazy' || (bottom >= 0 && top <= innerHeight)
}

/** Each call also stops what has started since the last. */
export function holdStill(page: Document = document): Readiness {
  const readiness = { fonts: false, images: false, otherOrigins: false }
  for (const root of [page, ...findShadowRoots(page)]) {
    for (const animation of root.getAnimations()) stopAnimation(animation)
    for (const part of root.querySelectorAll<SVGElement>('animate, animateMotion, animateTransform')) {
      const svg = part.ownerSVGElement
      if (svg && !svg.animationsPaused()) hold(svg, () => stopSvg(svg))
    }
    for (const video of root.querySelectorAll('video')) if (!video.paused) hold(video, () => stopVideo(video))
    const focused = root.activeElement
    if (focused?.matches('input, textarea, :read-write')) hold(focused, () => hideCaret(focused))
    readiness.images ||= Array.from(root.querySelectorAll('img')).some(isLoading)
    for (const { contentDocument } of root.querySelectorAll<HTMLIFrameElement>('iframe, frame')) {
      const inner = contentDocument ? holdStill(contentDocument) : { fonts: false, images: false, otherOrigins: true }
      for (const key of ['fonts', 'images', 'otherOrigins'] as const) readiness[key] ||= inner[key]
    }
  }
  // A font starts to load only when layout needs it.
  page.documentElement?.getBoundingClientRect()
  readiness.fonts ||= page.fonts.status === 'loading'
  return readiness
}

export function release(): void {
  for (const resume of held.values()) resume()
  held.clear()
}

/** Where a picture's top left corner is in the viewport. */
function originOf(subject: Element | 'viewport' | 'fullPage'): { left: number; top: number } {
  if (subject === 'viewport') return { left: 0, top: 0 }
  if (subject !== 'fullPage') return subject.getBoundingClientRect()
  const { scrollWidth, clientWidth } = document.documentElement
  const isRightToLeft = getComputedStyle(document.body ?? document.documentElement).direction === 'rtl'
  return { left: -scrollX - (isRightToLeft ? scrollWidth - clientWidth : 0), top: -scrollY }
}

/** The pixels of the picture that these elements cover. Drivers round an element's corner either way, so the boxes allow for both. */
export function boxesOf(elements: Element[], subject: Element | 'viewport' | 'fullPage'): Box[] {
  const { left, top } = originOf(subject)
  const boxes = elements.flatMap(element => {
    if (getComputedStyle(element).display !== 'contents')
      return element.checkVisibility({ visibilityProperty: true }) ? element.getBoundingClientRect() : []
    const range = document.createRange()
    range.selectNodeContents(element)
    return range.getBoundingClientRect()
  })
  const start = (at: number, origin: number) => Math.floor((at - Math.ceil(origin)) * devicePixelRatio)
  const end = (at: number, origin: number) => Math.ceil((at - Math.floor(origin)) * devicePixelRatio)
  return boxes
    .filter(box => box.width > 0 && box.height > 0)
    .map(box => ({
      left: start(box.left, left),
      top: start(box.top, top),
      right: end(box.right, left),
      bottom: end(box.bottom, top),
    }))
}
