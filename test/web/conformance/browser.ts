import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, vi } from 'vitest'
import { LOG } from './site'

const sizeOf = path => [16, 20].map(offset => readFileSync(path).readUInt32BE(offset))

export default it => {
  it('opening pages', null, async ({ I, fails, helper, site }) => {
    await fails.amOnPage('/reset', /\/reset did not load/)
    await I.amOnPage(site.add('<script>document.write(++localStorage.n || (localStorage.n = 1))</script>'))
    await I.refreshPage()
    await I.seeTextEquals('2')
    await I.resizeWindow(700, 500)
    expect(await I.executeScript(() => [innerWidth, innerHeight])).toEqual([700, 500])
    await fails.resizeWindow(700, /needs a number/)
    helper.options.url = ''
    await fails.amOnPage('/', /helper has no "url"/)
  })

  it('a server that never answers', '<a href="/never">Wait</a>', async ({ I, fails, helper, site }) => {
    helper.options.getPageTimeout = 500
    expect((await fails.amOnPage('/never', /did not (load|answer) in/)).code).toBe('PAGE_TIMEOUT')
    helper.options.getPageTimeout = 30_000
    await I.amOnPage(site.add('<a href="/never">Wait</a>'))
    helper.options.getPageTimeout = 500
    expect((await fails.click('Wait', /getPageTimeout/)).code).toBe('PAGE_TIMEOUT')
  })

  for (const turn of ['first', 'second']) {
    it(`the ${turn} of two tests starts with nothing stored`, '<p>Home</p>', async ({ I }) => {
      const left = await I.executeScript(async () => {
        const found = [document.cookie, localStorage.a, sessionStorage.a, window.name, ...(await indexedDB.databases())]
        Reflect.set(document, 'cookie', 'a=1; max-age=999')
        localStorage.a = sessionStorage.a = window.name = '1'
        await new Promise(done => indexedDB.open('a').addEventListener('success', done))
        return found.filter(Boolean)
      })
      expect(left).toEqual([])
    })
  }

  it(
    'the userAgent and basicAuth options',
    null,
    async ({ I }) => {
      await I.amOnPage('/private')
      await I.see('Hello ada:pear')
      expect(await I.executeScript('navigator.userAgent')).toBe('Tester')
    },
    { options: { userAgent: 'Tester', basicAuth: { username: 'ada', password: 'pear' } }, needs: 'basicAuth' },
  )

  it(
    'dialogs',
    `<button onclick="log(confirm('Sure?')); alert('Told you')">Ask</button><button onclick="log(prompt('Name?', 'Ada'))">Name</button>
     <button onclick="setTimeout(alert, 200, 'Late')">Late</button>${LOG}`,
    async ({ I, fails }) => {
      expect(await I.grabPopupText()).toBeNull()
      await fails.acceptPopup(/There is no Popup visible/)
      await I.amAcceptingPopups()
      await I.click('Ask')
      await fails.seeInPopup('Told', /expected text in popup to include "Told"/)
      await fails.cancelPopup(/was accepted when it opened[\s\S]*amCancellingPopups/)
      await I.seeInPopup('Sure?')
      await I.acceptPopup()
      expect(await I.grabPopupText()).toBe('Told you')
      await I.amCancellingPopups()
      await I.click('Name')
      await I.cancelPopup()
      await I.click('Name')
      await I.click('Late')
      await I.seeInPopup('Late')
      await I.seeTextEquals('true null Ada', '#log')
    },
  )

  it(
    'a prompt to stay on the page blocks nothing, and can be cancelled',
    `<a href="/text?say=Left">Leave</a><script>onbeforeunload = event => event.preventDefault()</script>`,
    async ({ I }) => {
      await I.amCancellingPopups()
      await I.click('Leave')
      await I.cancelPopup()
      await I.click('Leave')
      await I.see('Left')
    },
    { needs: 'leavePrompt' },
  )

  it('cookies', null, async ({ I, fails, site }) => {
    await I.setCookie({ name: 'early', value: 1 })
    await I.amOnPage(site.add(`<button onclick="setTimeout(() => document.cookie = 'late=3', 200)">Set</button>`))
    await I.setCookie([{ name: 'hidden', value: '2', httpOnly: true }])
    expect(await I.executeScript('document.cookie')).toBe('early=1')
    await I.seeCookie('hidden')
    await I.dontSeeCookie('late')
    await fails.seeCookie('late', /expected cookie late to be set/)
    await fails.waitForCookie('late', /Cookie late is not found/)
    await fails.dontSeeCookie('early', /not to be set/)
    await fails.setCookie({ name: 'x' }, /needs a name and a value/)
    await I.click('Set')
    await I.waitForCookie('late')
    expect(await I.grabCookie('hidden')).toMatchObject({ value: '2', httpOnly: true, domain: '127.0.0.1', path: '/' })
    const saved = await I.grabCookie()
    await I.clearCookie('early')
    expect(await I.grabCookie('early')).toBeUndefined()
    await I.clearCookie()
    expect(await I.grabCookie()).toEqual([])
    await I.setCookie(saved)
    expect(await I.grabCookie()).toHaveLength(3)
  })

  it(
    "another site's cookie is not the page's",
    '<p>Home</p>',
    async ({ I, site }) => {
      await I.setCookie({ name: 'elsewhere', value: '0', url: site.otherUrl })
      await I.dontSeeCookie('elsewhere')
      await I.amOnPage(`${site.otherUrl}/text`)
      await I.seeCookie('elsewhere')
    },
    { needs: 'pageCookies' },
  )

  it('scripts', '<script>window.base = 10</script>', async ({ I, fails }) => {
    expect(await I.executeScript((a, { b }) => window.base + a + b, 1, { b: 2 })).toBe(13)
    expect(await I.executeScript(async () => ({ list: [window.base] }))).toEqual({ list: [10] })
    expect(await I.executeScript('base * 2')).toBe(20)
    expect(await I.executeAsyncScript((a, done) => setTimeout(done, 10, window.base + a), 5)).toBe(15)
    await fails.executeScript(() => window.missing.detached, /missing|undefined/)
    await fails.executeAsyncScript(async () => Promise.reject(new Error('no luck')), /no luck/)
  })

  it(
    'console messages',
    `<button onclick="setTimeout(console.error, 30, 'second')">Log</button><script>console.log('first')</script><link rel="icon" href="data:,">`,
    async ({ I }) => {
      await I.click('Log')
      // The WebDriver helper gives plain texts.
      const lines = (await I.grabBrowserLogs()).map(entry => (entry.text ? `${entry.type()} ${entry.text()}` : entry))
      expect([
        ['log first', 'error second'],
        ['first', 'second'],
      ]).toContainEqual(lines)
      expect(await I.grabBrowserLogs()).toEqual([])
    },
    { needs: 'logs' },
  )

  it(
    'screenshots',
    '<body style="margin: 0; height: 1000px"><div style="width: 30px; height: 20px; background: red"></div><p hidden></p>',
    async ({ I, fails, folder }) => {
      await I.saveScreenshot('view.png')
      await I.saveScreenshot('shots/whole.png', true)
      await I.saveElementScreenshot('div', 'part.png')
      expect(sizeOf(join(folder, 'output/view.png'))).toEqual([800, 600])
      expect(sizeOf(join(folder, 'shots/whole.png'))[1]).toBe(1000)
      expect(sizeOf(join(folder, 'output/part.png'))).toEqual([30, 20])
      await fails.saveScreenshot('output/view.png/inside.png', /EEXIST|ENOTDIR/)
      await fails.saveElementScreenshot('p', 'none.png', /is not visible/)
    },
  )

  it(
    'downloads',
    '<a href="/file?name=stock.csv">Export</a> <a href="/file?name=../../up.csv">Escape</a> <b>Nothing</b>',
    async ({ I, fails, folder }) => {
      const downloads = join(folder, 'output/downloads')
      mkdirSync(downloads, { recursive: true })
      writeFileSync(join(downloads, 'old.txt'), '')
      await I.handleDownloads()
      await I.click('Export')
      await vi.waitFor(() => expect(readdirSync(downloads)).toEqual(['stock.csv']), 15_000)
      expect(await I.downloadFile('Export', 'named')).toBe('named.csv')
      expect(readFileSync(join(folder, 'output/named.csv'), 'utf8')).toBe('bolts,12')
      expect(await I.downloadFile('Escape')).toMatch(/^[^/]*up\.csv$/)
      await fails.downloadFile('Nothing', /started no download/)
      for (const outside of ['..', '.', '../x']) await fails.handleDownloads(outside, /not inside the output folder/)
    },
    { needs: 'downloads' },
  )

  it(
    'the address of a download saves the file, and the page stays',
    '<h1>Exports</h1>',
    async ({ I, fails, folder }) => {
      await I.handleDownloads('exports')
      await I.amOnPage('/file?name=all.csv')
      await vi.waitFor(() => expect(readdirSync(join(folder, 'output/exports'))).toEqual(['all.csv']), 15_000)
      await I.see('Exports')
      await fails.amOnPage('/reset', /did not load/)
    },
    { needs: 'downloads' },
  )

  it(
    'a Secure cookie that a script has set can be cleared and set again',
    `<script>document.cookie = 'token=abc; Secure'</script>`,
    async ({ I }) => {
      const cookie = await I.grabCookie('token')
      await I.clearCookie('token')
      await I.dontSeeCookie('token')
      await I.setCookie(cookie)
      await I.seeCookie('token')
    },
  )

  it('a step with no input of its own fails once its context is gone', '<p>Here</p>', async ({ fails, helper }) => {
    await helper._current.close()
    const steps = `amAcceptingPopups amCancellingPopups clearCookie closeOtherTabs flushNetworkTraffics flushWebSocketMessages
      grabBrowserLogs grabCookie grabCurrentUrl grabDataFromPerformanceTiming grabNumberOfOpenTabs grabPageScrollPosition
      grabPopupText grabSource grabTitle openNewTab refreshPage scrollPageToBottom scrollPageToTop startRecordingTraffic
      startRecordingWebSocketMessages stopMockingRoute stopRecordingTraffic stopRecordingWebSocketMessages
      clearClipboard grabFromClipboard`
    for (const step of steps.split(/\s+/)) await fails[step](/context was closed/)
  })
}
