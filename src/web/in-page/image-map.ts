// An area of an image map has no box of its own.

/** The image that shows an `<area>`. Undefined for any other element. */
export function imageOf(area: Element): HTMLImageElement | undefined {
  const map = area instanceof HTMLAreaElement && area.closest('map')
  if (!map) return undefined
  const images = Array.from((area.getRootNode() as ParentNode).querySelectorAll<HTMLImageElement>('img[usemap]'))
  const users = images.filter(({ useMap }) => [map.name, map.id].includes(useMap.slice(1)))
  return users.find(image => image.checkVisibility()) ?? users[0]
}

/** The box around an area's shape, in the viewport. */
export function areaBox(area: HTMLAreaElement): DOMRect | undefined {
  const image = imageOf(area)
  if (!image) return undefined
  const whole = image.getBoundingClientRect()
  const numbers = area.coords.match(/-?[\d.]+/g)?.map(Number) ?? []
  if (/^default/i.test(area.shape) || numbers.length < 3) return whole
  const [x = 0, y = 0, radius = 0] = numbers
  const corners = /^circ/i.test(area.shape) ? [x - radius, y - radius, x + radius, y + radius] : numbers
  const [xs, ys] = [corners.filter((_, index) => index % 2 === 0), corners.filter((_, index) => index % 2 === 1)]
  const [left, top] = [Math.min(...xs), Math.min(...ys)]
  const scale = whole.width / (image.offsetWidth || 1)
  return new DOMRect(
    whole.x + (image.clientLeft + left) * scale,
    whole.y + (image.clientTop + top) * scale,
    (Math.max(...xs) - left) * scale,
    (Math.max(...ys) - top) * scale,
  )
}
