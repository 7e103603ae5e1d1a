import { readFileSync } from 'node:fs'
import { describe, expect, onTestFinished, test } from 'vitest'
import { serve } from '../../support/server'
import { BROWSERS, eventually, failure, file, picture, reported, reportOf, step, useBrowser } from './page'

let lastId = 0
const toNode = child => (typeof child === 'string' ? { type: 3, id: ++lastId, textContent: child } : child)
const el = (tagName, attributes = {}, children = [], more = {}) => ({
  type: 2,
  id: ++lastId,
  tagName,
  attributes,
  childNodes: children.map(toNode),
  ...more,
})
const svg = (tagName, attributes, children) => el(tagName, attributes, children, { isSVG: true })
const doc = (head, body, attributes = {}) => ({
  type: 0,
  id: ++lastId,
  childNodes: [
    { type: 1, id: ++lastId, name: 'html' },
    el('html', attributes, [el('head', {}, head), el('body', {}, body)]),
  ],
})
const snapshotOf = (root, target = undefined) => ({
  url: 'http://shop.test/cart',
  viewport: { width: 900, height: 500 },
  dom: file('dom', 'application/json', JSON.stringify(root)),
  target,
})

describe.each(BROWSERS)('in %s', browser => {
  const open = useBrowser(browser)

  test('a step shows its page as DOM, with styles, images, frames and shadow roots, and gives locators', async () => {
    const pay = el('button', { class: 'pay' }, [el('b', {}, ['Pay'])])
    const cart = doc(
      [el('link', { rel: 'stylesheet', href: 'http://shop.test/a.css' }, [], { sheet: 'sheet:a' })],
      [
        el('h1', {}, ['Cart']),
        el('noscript', {}, ['Turn scripts on']),
        el('img', { src: 'http://shop.test/logo.png', alt: 'Logo' }),
        el('canvas', { width: 30, height: 20, rr_dataURL: 'canvas:a' }),
        el('label', {}, ['Gift', el('input', { type: 'checkbox' })]),
        pay,
        el('x-badge', {}, [el('a', { href: 'http://shop.test/help' }, ['Help'], { isShadow: true })], {
          isShadowHost: true,
          isCustom: true,
        }),
        el('iframe', { id: 'card', src: 'http://shop.test/card' }, [], {
          contentDocument: doc([], [el('input', { 'aria-label': 'Number', value: '42' })]),
        }),
        el('div', { id: 'list', style: 'height: 20px; overflow: auto', rr_scrollTop: 35 }, [
          el('p', { style: 'height: 99px' }),
        ]),
      ],
    )
    const css = `h1 { color: rgb(1, 2, 3); background: url("http://shop.test/logo.png"); animation: in 999s }
      @keyframes in { from { opacity: 0 } } :not(:defined) { display: none } body { height: 2000px }`
    const thanks = doc(
      [],
      [
        el('h1', {}, ['Try again']),
        el('dialog', { open: '', rr_open_mode: 'modal' }, [el('button', {}, ['OK'])]),
        el('p', { style: 'height: 2000px' }),
      ],
      { rr_scrollTop: 60 },
    )
    const resources = [
      file('sheet:a', 'text/css', css),
      picture('http://shop.test/logo.png', 44, 11),
      picture('canvas:a', 30, 20),
    ]
    const steps = [
      step('I click "Pay"', { id: 1, before: snapshotOf(cart, pay.id), after: snapshotOf(thanks) }),
      step('I see "Thanks"', { id: 2, status: 'failed' }),
      step('After', {
        steps: [step('I click "Leave"', { id: 3, after: snapshotOf(doc([], [el('h1', {}, ['Bye'])])) })],
      }),
    ]
    const page = { url: 'http://shop.test/cart', step: 2, snapshot: { ...snapshotOf(thanks), colorScheme: 'dark' } }
    const report = await open(reportOf([reported('pays', { failure: failure('No thanks'), steps, resources, page })]))
    const { stored, pointAt, text, press } = report

    expect(
      await stored(it => [
        it.querySelector('h1').textContent,
        Math.round(it.defaultView.scrollY),
        it.querySelector('dialog').matches(':modal'),
        it.defaultView.matchMedia('(prefers-color-scheme: dark)').matches,
      ]),
    ).toEqual(['Try again', 60, true, true])
    await press('ArrowLeft')
    await eventually(() =>
      stored(it => {
        const [$, style] = [css => it.querySelector(css), css => it.defaultView.getComputedStyle(it.querySelector(css))]
        return {
          mode: it.compatMode,
          heading: [style('h1').color, style('h1').opacity, style('h1').backgroundImage.slice(0, 19)],
          widths: [$('img').naturalWidth, $('canvas').offsetWidth, $('noscript').offsetWidth],
          shadow: $('x-badge').shadowRoot.firstChild.offsetWidth > 0,
          framed: $('iframe').contentDocument.querySelector('input').value,
          scrolled: Math.round($('#list').scrollTop),
          marked: [...it.querySelectorAll('*')]
            .filter(each => it.defaultView.getComputedStyle(each).outlineStyle === 'solid')
            .map(each => each.className),
        }
      }),
    ).toEqual({
      mode: 'CSS1Compat',
      heading: ['rgb(1, 2, 3)', '1', 'url("data:image/png'],
      widths: [44, 30, 0],
      shadow: true,
      framed: '42',
      scrolled: 35,
      marked: ['pay'],
    })

    const locatorAt = async (find, locator) => {
      const point = await pointAt(find)
      await eventually(() => text('.locator p')).toBe(locator)
      return point
    }
    await locatorAt(it => it.querySelector('b'), "{ role: 'button', name: 'Pay' }")
    await locatorAt(it => it.querySelector('x-badge').shadowRoot.firstChild, "{ role: 'link', name: 'Help' }")
    await locatorAt(
      it => it.querySelector('iframe').contentDocument.querySelector('input'),
      "{ role: 'textbox', name: 'Number' } in the frame '#card'",
    )
    await report.page.mouse.click(
      ...(await locatorAt(it => it.querySelector('input'), "{ role: 'checkbox', name: 'Gift' }")),
    )
    await locatorAt(it => it.querySelector('b'), "{ role: 'checkbox', name: 'Gift' }")
    expect([await text('.locator button'), await stored(it => it.querySelector('input').checked)]).toEqual([
      'Copy',
      false,
    ])

    const [, y] = await pointAt(it => it.querySelector('h1'))
    const left = await report.page.$eval('iframe', frame => frame.getBoundingClientRect().x)
    await report.page.mouse.click(Math.round(left + 20), y, { count: 2 })
    expect(await stored(it => String(it.getSelection()).trim())).toBe('Cart')
    await press('ArrowRight')
    expect(await text('.caption')).toBe('Step 2 of 3: I see "Thanks"')
    await stored(() => {})
    await report.page.focus('.snapshot > .bar > button')
    // Firefox stops at the dialog itself first.
    await press(...Array(browser === 'firefox' ? 2 : 1).fill('Tab'))
    await eventually(() => text('.locator code')).toBe("{ role: 'button', name: 'OK' }")
    await press('Escape')
    expect([await report.page.evaluate(() => document.activeElement.id), await report.violations()]).toEqual([
      'tests',
      [],
    ])
  })

  test('a stored page runs no script and opens no connection, whatever it holds', async () => {
    const outside = await serve({})
    let connections = 0
    outside.server.on('connection', () => connections++)
    const { url } = outside
    const run = 'top.ran = 1'
    const content = () => [
      el('a', { id: 'link', href: `${url}/link`, ping: url, target: '_blank', onclick: run, onpointerdown: run }, [
        'Link',
      ]),
      el('a', { id: 'code', href: `javascript:${run}` }, ['Code']),
      el('form', { action: url }, [el('button', { id: 'send', formaction: url, autofocus: '' }, ['Send'])]),
      ...['script', 'SCRIPT'].flatMap(name => [el(name, {}, [run]), el(name, { src: url })]),
      ...['stylesheet', 'preconnect', 'dns-prefetch', 'prefetch', 'icon'].map(rel => el('link', { rel, href: url })),
      el('script', { type: 'speculationrules' }, [JSON.stringify({ prefetch: [{ urls: [url] }] })]),
      el('meta', { 'http-equiv': 'refresh', content: `0;url=${url}` }),
      el('base', { href: url }),
      el('img', { SRC: url, srcset: `${url} 2x`, onerror: run }),
      el('img', { src: '/own-origin' }),
      el('img', { src: 'drawing' }),
      el('input', { type: 'image', src: url }),
      el('table', { background: url }),
      el('video', { src: url, poster: url, autoplay: '', rr_mediaState: 'played' }, [
        el('source', { src: url }),
        el('track', { src: url }),
      ]),
      el('object', { data: url }),
      el('embed', { src: url }),
      el('iframe', { src: url, sandbox: 'allow-scripts' }),
      el('iframe', { srcdoc: `<script>${run}</script><img src="${url}">` }),
      el('details', { open: '', ontoggle: run }),
      el('odd"name'),
      svg('svg', { onload: run }, [
        svg('script', {}, [run]),
        svg('image', { href: url }),
        svg('use', { 'xlink:href': `${url}#a` }),
        svg('rect', { fill: `url(${url}#a)` }),
      ]),
      el('p', { style: `background: url(${url})` }, ['Text']),
      // The last three are not rewritten, so only the frame's policy stops them.
      el('style', {}, [
        `@import "${url}"; @font-face { font-family: a; src: url(${url}) } p { font-family: a }
        a { background: \\75rl(${url}) } form { background: image-set("${url}" 1x) } button { background: \\75rl(/own-origin) }`,
      ]),
    ]
    const root = doc([], [...content(), el('iframe', { id: 'inner' }, [], { contentDocument: doc([], content()) })])
    const drawing = `<svg xmlns="http://www.w3.org/2000/svg" onload="${run}"><image href="${url}"/></svg>`
    const resources = [file('drawing', 'image/svg+xml', drawing)]
    const path = reportOf([reported('a', { resources, steps: [step('I wait', { id: 1, after: snapshotOf(root) })] })])
    const asked = []
    const home = await serve((request, response) => {
      asked.push(request.url)
      response.writeHead(200, { 'content-type': 'text/html' }).end(readFileSync(path))
    })
    onTestFinished(() => Promise.all([outside.close(), home.close()]))

    for (const source of [path, `${home.url}/report`]) {
      const { page, stored, pointAt } = await open(source, { isQuiet: false })
      const tabs = (await page.browserContext().pages()).length
      for (const find of [
        it => it.querySelector('#link'),
        it => it.querySelector('#code'),
        it => it.querySelector('#send'),
      ]) {
        const point = await pointAt(find)
        await page.mouse.click(...point)
        await page.keyboard.press('Enter')
      }
      await page.mouse.click(...(await pointAt(it => it.querySelector('#link'))), { button: 'middle' })
      // The sandbox stops a script that gets past the copy.
      await stored((it, code) => it.body.append(Object.assign(it.createElement('script'), { text: code })), run)
      expect(await stored(it => it.querySelector('#inner').contentDocument.querySelector('p').textContent)).toBe('Text')
      expect([await page.evaluate(() => window.ran), (await page.browserContext().pages()).length]).toEqual([
        undefined,
        tabs,
      ])
    }
    // A connection that the pages opened would be ahead of this one.
    await fetch(url)
    expect([connections, asked]).toEqual([1, ['/report']])
  })

  test('a stored page that is missing or damaged says so', async () => {
    const whole = snapshotOf(doc([el('style', {}, [], { sheet: 'sheet:a' })], ['Cart']))
    const gone = { name: 'sheet:a', path: '/no/such/file', contentType: 'text/css' }
    const afters = [whole, { ...whole, dom: gone }, { ...whole, dom: file('dom', 'application/json', '{"ty') }]
    const steps = afters.map((after, index) => step('I wait', { id: index + 1, after }))
    const { text, texts, press } = await open(reportOf([reported('a', { steps, resources: [gone] })]))
    await eventually(() => text('.snapshot .notice')).toBe("1 of this page's styles, images and fonts are missing.")
    await press('ArrowRight')
    await eventually(() => text('.snapshot .notice')).toMatch(/cannot be shown\. The file .*no\/such\/file is missing/)
    expect(await texts('iframe')).toEqual([])
    await press('ArrowRight')
    await eventually(() => text('.snapshot .notice')).toMatch(/cannot be shown\. .*JSON/)
  })
})
