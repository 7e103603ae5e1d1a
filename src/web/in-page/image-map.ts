// An area of an image map has no box of its own.
import type { Point } from '../driver.js'

const uses = ({ useMap }: HTMLImageElement, map: HTMLMapElement): boolean =>
  [map.name, map.id].includes(useMap.slice(1))

/** The image that shows an `<area>`. Undefined for any other element. */
export function imageOf(area: Element): HTMLImageElement | undefined {
  const map = area instanceof HTMLAreaElement && area.closest('map')
  if (!map) return undefined
  const images = Array.from((area.getRootNode() as ParentNode).querySelectorAll<HTMLImageElement>('img[usemap]'))
  const users = images.filter(image => uses(image, map))
  return users.find(image => image.checkVisibility()) ?? users[0]
}

/** An area's shape in the viewport, and the box around it. */
function shapeOf(area: HTMLAreaElement, image: HTMLImageElement): { box: DOMRect; path: Path2D } {
  const whole = image.getBoundingClientRect()
  const numbers = area.coords.match(/-?[\d.]+/g)?.map(Number) ?? []
  const path = new Path2D()
  if (/^default/i.test(area.shape) || numbers.length < 3) {
    path.rect(whole.x, whole.y, whole.width, whole.height)
    return { box: whole, path }
  }
  const isCircle = /^circ/i.test(area.shape)
  const [x = 0, y = 0, radius = 0] = numbers
  const corners = isCircle ? [x - radius, y - radius, x + radius, y + radius] : numbers
  const scale = whole.width / (image.offsetWidth || 1)
  const xs = corners.filter((_, index) => index % 2 === 0).map(it => whole.x + (image.clientLeft + it) * scale)
  const ys = corners.filter((_, index) => index % 2 === 1).map(it => whole.y + (image.clientTop + it) * scale)
  const [left, top] = [Math.min(...xs), Math.min(...ys)]
  const box = new DOMRect(left, top, Math.max(...xs) - left, Math.max(...ys) - top)
  if (/^poly/i.test(area.shape)) for (const [index, it] of ys.entries()) path.lineTo(xs[index] ?? 0, it)
  else path.roundRect(left, top, box.width, box.height, isCircle ? box.width / 2 : 0)
  return { box, path }
}

/** The box around an area's shape, in the viewport. */
export function areaBox(area: HTMLAreaElement): DOMRect | undefined {
  const image = imageOf(area)
  return image && shapeOf(area, image).box
}

/** The area that takes a click on an image. Firefox's hit test names only the image. */
export function areaAt(image: Element | undefined, { x, y }: Point): Element | undefined {
  if (!(image instanceof HTMLImageElement) || !image.useMap) return undefined
  const map = Array.from((image.getRootNode() as ParentNode).querySelectorAll('map')).find(it => uses(image, it))
  const canvas = new OffscreenCanvas(1, 1).getContext('2d')
  return Array.from(map?.querySelectorAll('area') ?? []).find(it =>
    canvas?.isPointInPath(shapeOf(it, image).path, x, y),
  )
}
