const LIGHT = `color-scheme: light; --page: #f5f6f8; --card: #fff; --text: #1b1f27; --soft: #5a6372; --line: #dde1e7;
  --chosen: #e7eefc; --accent: #1d5bd6; --passed: #17773d; --failed: #c4262e; --flaky: #935f00; --skipped: #667080;`
const DARK = `color-scheme: dark; --page: #101318; --card: #191d24; --text: #e5e8ee; --soft: #9aa4b4; --line: #2d343f;
  --chosen: #1f2d47; --accent: #7aa7ff; --passed: #52c47f; --failed: #ff7f84; --flaky: #e5b04a; --skipped: #9aa4b4;`

export const STYLES = `
:root { ${LIGHT} }
:root[data-theme=dark] { ${DARK} }
@media (prefers-color-scheme: dark) { :root:not([data-theme=light]) { ${DARK} } }
* { box-sizing: border-box }
[hidden] { display: none !important }
body { margin: 0; padding: 14px 18px; height: 100vh; display: flex; flex-direction: column; gap: 10px;
  background: var(--page); color: var(--text); font: 14px/1.45 system-ui, sans-serif }
h1, h2, h3, p, ol, ul, pre, figure, dl, dd { margin: 0; padding: 0 }
h1 { font-size: 20px } h2 { font-size: 18px } h3 { font-size: 13px; color: var(--soft); margin-bottom: 6px }
h1, h2, p, td, dd { overflow-wrap: anywhere }
a { color: var(--accent) }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -1px }
button, input, select { font: inherit; color: inherit; background: var(--card); border: 1px solid var(--line);
  border-radius: 6px; padding: 5px 11px }
button, summary { cursor: pointer }
button[aria-pressed=true] { background: var(--chosen); border-color: var(--accent) }
pre { font: 12.5px/1.5 ui-monospace, monospace; white-space: pre-wrap; overflow-wrap: anywhere }
.soft { color: var(--soft) }
.passed { color: var(--passed) } .failed { color: var(--failed) } .flaky, .quarantined { color: var(--flaky) }
.skipped, .ignored { color: var(--skipped) }
.bar { display: flex; flex-wrap: wrap; align-items: center; gap: 8px }
.bar > input { flex: 1; min-width: 160px } .bar > select { max-width: 220px }
.end { margin-left: auto }
.card { background: var(--card); border: 1px solid var(--line); border-radius: 8px }
.verdict { font-weight: 600; border: 1px solid; border-radius: 99px; padding: 1px 10px }
.tag { background: var(--chosen); border-radius: 99px; padding: 0 8px; font-size: 12px }
.mark { flex: none; width: 16px; text-align: center; font-weight: 700 }
.time { flex: none; margin-left: auto; padding-left: 8px; color: var(--soft); font-size: 12px; font-variant-numeric: tabular-nums }
body > details { padding: 6px 12px; flex: none; max-height: 35vh; overflow: auto }
.lane { display: grid; grid-template-columns: 130px 1fr; align-items: center; font-size: 12px; color: var(--soft); margin-top: 3px }
.lane svg { width: 100%; height: 14px; cursor: pointer; fill: currentColor; background: var(--page) }
.lane svg .current { fill: none; stroke: var(--text); stroke-width: 2px; vector-effect: non-scaling-stroke }
.lane .axis { display: flex; justify-content: space-between }
main { flex: 1; min-height: 320px; display: grid; grid-template-columns: minmax(260px, 30%) minmax(0, 1fr); gap: 10px }
#tests, #details { overflow: auto; position: relative }
#tests > p { padding: 16px }
[role=option] { position: absolute; left: 0; right: 0; height: 48px; padding: 5px 12px; display: flex; align-items: center;
  gap: 8px; cursor: pointer; border-bottom: 1px solid var(--line) }
[role=option] > div { min-width: 0 }
[role=option] p { overflow: hidden; white-space: nowrap; text-overflow: ellipsis }
[role=option] .soft { font-size: 12px }
[aria-selected=true] { background: var(--chosen); box-shadow: inset 3px 0 var(--accent) }
#details { padding: 14px 18px }
#details > * + *, .attempt > * + * { margin-top: 14px }
.failure { border-left: 3px solid var(--failed); background: var(--page); padding: 10px 14px; border-radius: 0 6px 6px 0 }
.failure > * + * { margin-top: 10px } .failure h3 { margin-bottom: 2px }
.failure + .failure, body > details .failure { margin-top: 8px }
pre .here { font-weight: 700; color: var(--text) }
.replay { display: grid; grid-template-columns: repeat(auto-fit, minmax(300px, 1fr)); gap: 16px; align-items: start }
.steps, .steps ol { list-style: none } .steps ol { margin-left: 7px; padding-left: 11px; border-left: 1px solid var(--line) }
.step { display: flex; gap: 6px; align-items: baseline; width: 100%; padding: 2px 6px; border: 0; border-radius: 4px;
  background: none; text-align: left; overflow-wrap: anywhere }
summary.step .text::after { content: ' ▸'; color: var(--soft) } [open] > summary.step .text::after { content: ' ▾' }
.step[aria-current=true] { background: var(--chosen) }
.steps li > pre, .steps li > .file { margin: 2px 0 4px 28px }
.film { position: sticky; top: 0; min-width: 0; display: grid; grid-template-columns: minmax(0, 1fr); gap: 8px }
.film > img, .file img { display: block; max-width: 100%; max-height: 60vh; border: 1px solid var(--line); border-radius: 6px }
.strip { display: flex; gap: 6px; overflow-x: auto; padding-bottom: 4px; position: relative }
.strip button { flex: none; padding: 2px } .strip img { display: block; width: 88px; height: 56px; object-fit: cover; object-position: left top }
.file + .file { margin-top: 10px } figcaption { color: var(--soft); font-size: 12px }
table { border-collapse: collapse; width: 100%; font-size: 13px }
th, td { text-align: left; vertical-align: top; padding: 3px 14px 3px 0; border-bottom: 1px solid var(--line) }
th { color: var(--soft); font-weight: 500; white-space: nowrap } td:not(:last-child) { white-space: nowrap }
td:last-child { width: 100%; white-space: pre-wrap }
@media (max-width: 760px) { body { height: auto } main { grid-template-columns: minmax(0, 1fr) } #tests { height: 40vh } }
`
