import { render } from 'preact'
import type { PageData } from '../data.js'
import { Files } from './components/files.js'
import shared from './components/styles.css'
import { App } from './report/app.js'
import { embeddedFiles } from './report/embedded.js'
import own from './report/styles.css'
import { verdictOf } from './report/summary.js'

export function show(): void {
  const data: PageData = JSON.parse(document.getElementById('report')?.textContent ?? '')
  // A program may run a test twice, and each result needs its own link.
  const counts = new Map<string, number>()
  for (const test of data.tests) {
    const count = (counts.get(test.uid) ?? 0) + 1
    counts.set(test.uid, count)
    if (count > 1) test.uid += `.${count}`
  }
  document.title = `${data.name}: ${verdictOf(data)}`
  document.head.append(Object.assign(document.createElement('style'), { textContent: shared + own }))
  render(
    <Files.Provider value={embeddedFiles}>
      <App data={data} />
    </Files.Provider>,
    document.body.appendChild(Object.assign(document.createElement('div'), { id: 'app' })),
  )
}
