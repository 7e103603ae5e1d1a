import { readdirSync } from 'node:fs'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { UnsafeString } from '../../../dist/entries/marker.js'
import { csvCell } from '../../../dist/styles/marker/report/csv.js'
import { project } from '../../support/project'

const CHECK = `exports.runTest = api => {
  const text = api.getElement('p', 'p', 'a', '<b>text</b>').getTextContent()
  if (text !== 'yes') api.fail(text, { hint: \`Use \${api.formatTag('p')} <u>here</u>\`, details: new api.SafeString('<em>Mine</em>') })
}`

test('a class gets one table and a report each, in which names and page text stay text', async () => {
  const user = project({
    'check.js': CHECK,
    'class/=1+1/index.html': '<p>=HYPERLINK("x"), more</p>',
    'class/<img src=x>/index.html': '<p>&lt;script>alert(1)&lt;/script>\x1b[2J</p>',
    'class/a b/index.html': '<p>yes</p>',
    'class/a_b/index.html': '<p>yes</p>',
    'class/empty/notes.txt': '',
    'class/notes.txt': '',
    'marks/reports/gone.html': '<meta name="generator" content="Runthrough marking report, format 1">',
    'marks/reports/own notes.html': '<p>Written by the teacher</p>',
  })
  const { code, output } = await user.cli(['mark', 'check.js', '--page', 'class/*'])
  expect(output).toContain('2 of 5 submissions passed.')
  expect(output).toContain('</script>\ufffd[2J')
  expect(code).toBe(1)
  expect(user.read('marks/marks.csv').slice(1).trim().split('\r\n').sort()).toEqual([
    `"'=1+1",0,1,failed,"'=HYPERLINK(""x""), more"`,
    '"<img src=x>",0,1,failed,"<script>alert(1)</script>\ufffd[2J"',
    '"Submission","Passed","Checks","check.js","check.js reason"',
    '"a b",1,1,passed,""',
    '"a_b",1,1,passed,""',
    '"empty",0,1,failed,"There is no index.html to mark."',
  ])
  const table = user.read('marks/marks.html')
  const links = Array.from(table.matchAll(/href="(.*?)"/g), ([, link]) => `marks/${decodeURIComponent(link)}`)
  expect([new Set(links).size, readdirSync(user.path('marks/reports')).length]).toEqual([5, 6])
  expect([user.has('marks/reports/gone.html'), user.has('marks/reports/own notes.html')]).toEqual([false, true])
  const pages = [table, ...links.map(user.read)].join('')
  expect(pages).not.toMatch(/<img|<script|<u>/)
  expect(pages).toContain('Use <code>&#60;p&#62;</code> &#60;u&#62;here')
  expect(pages).toContain('<em>Mine</em>')
})

test('one page can be printed as JSON or HTML, and mark() neither sets the exit code nor holds the process', async () => {
  const user = project({
    'check.js': CHECK,
    'work/index.html': '<p>no</p>',
    'host.mjs': `import { mark, reportAsText } from 'runthrough/marker'
      const report = await mark('check.js', { page: 'work' })
      console.log(reportAsText(report), report.passed)
      await mark('check.js', { page: 'work', limt: 1 }).catch(error => console.log(error.message))`,
  })
  const print = format => user.cli(['mark', 'check.js', '--page', 'work', '--format', format])
  const [json, html, host] = await Promise.all([print('json'), print('html'), user.script('host.mjs')])
  expect(JSON.parse(json.output)).toMatchObject({ version: 1, passed: false, submissions: [{ name: 'work' }] })
  expect(html.output).toMatch(/^<!doctype html>[\s\S]*<em>Mine<\/em>[\s\S]*<\/html>\n$/)
  expect(host.output).toMatch(/✖ check\.js: failed\n +no\n\n +Mine[\s\S]*false\n.*Did you mean "limit"/)
  expect([host.code, user.has('marks')]).toEqual([0, false])
})

test('no text becomes markup, a control sequence or a formula', () => {
  const unit = fc.constantFrom(...'<>&"\'=+-@;, \t\r\n\x1b\x9ba\ufdd0\ufdd1\ufdd2')
  const property = fc.property(fc.string({ unit, maxLength: 12 }), text => {
    const unsafe = new UnsafeString(text)
    expect(unsafe.toHtml().replace(/<(code|pre)>([^<]*)<\/\1>/g, '$2')).not.toMatch(/[<>"']/)
    expect(unsafe.toText()).not.toMatch(/[^\P{Cc}\n\t]/u)
    expect(csvCell(text)).toMatch(/^"([^"\n]|"")*"$/)
    for (const part of csvCell(text).split(/[;\t\r]/)) expect(part).not.toMatch(/^[\s"]*[=+\-@]/)
  })
  fc.assert(property, { seed: 7, numRuns: 2000 })
})
