import { times } from './targets.js'

const [WIDTH, LABELS, BARS, TOP, ROW] = [880, 400, 350, 64, 28]
const COLOURS = { 'Playwright Test': '#2563a8', CodeceptJS: '#b8620a' }

/** One bar for each ratio of speed against a peer. The scale is logarithmic, since the values are ratios. */
export function chart(judged) {
  const bars = judged.filter(target => target.peer)
  const largest = Math.max(2, ...bars.map(bar => bar.value))
  const x = ratio => Math.round(LABELS + (BARS * Math.log(Math.max(ratio, 1))) / Math.log(largest))
  const bottom = TOP + bars.length * ROW
  const text = (left, top, content, more = '') => `<text x="${left}" y="${top}" ${more}>${content}</text>`
  const line = (left, from, to, more) => `<path d="M${left} ${from}V${to}" ${more}/>`

  const grid = [1, 2, 4, 8, 16, 32]
    .filter(tick => tick <= largest)
    .flatMap(tick => [
      line(x(tick), TOP, bottom, 'stroke="#ddd"'),
      text(x(tick), bottom + 18, `${tick}×`, 'text-anchor="middle" fill="#555"'),
    ])
  const rows = bars.flatMap(({ work, peer, value }, index) => {
    const top = TOP + index * ROW
    return [
      text(LABELS - 10, top + 18, `${work} <tspan fill="${COLOURS[peer]}">/ ${peer}</tspan>`, 'text-anchor="end"'),
      `<rect x="${LABELS}" y="${top + 6}" width="${x(value) - LABELS}" height="16" fill="${COLOURS[peer]}"/>`,
      text(x(value) + 8, top + 18, times(value)),
    ]
  })
  const title = 'How many times as fast as the peer Runthrough is'
  const height = bottom + 32
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" role="img" font-family="sans-serif" font-size="13" fill="#111">
<title>${title}</title>
<rect width="${WIDTH}" height="${height}" fill="#fff"/>
${text(16, 26, title, 'font-size="16" font-weight="bold"')}
${text(16, 46, 'Ratio of median times, on a logarithmic scale.', 'fill="#555"')}
${[...grid, ...rows].join('\n')}
</svg>
`
}
