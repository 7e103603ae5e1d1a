import { setImmediate } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { Contents } from '../../../dist/reporters/record/contents.js'
import { PageLog } from '../../../dist/reporters/record/page-log.js'
import { PrivateValues } from '../../../dist/reporters/record/private-values.js'

test('the next action waits for a body that is still arriving, but not for one that never ends', async () => {
  const options = { isTraced: true, maxBodySize: 100, idOf: () => 1 }
  const log = new PageLog(new Contents('', 1000), new PrivateValues([]), options)
  const [arriving, endless] = ['arriving', 'endless'].map(name => ({
    url: `http://127.0.0.1/${name}`,
    method: 'GET',
    type: 'fetch',
    headers: {},
    session: {},
    response: { status: 200, headers: {}, text: () => setImmediate(name) },
  }))
  const bodies = () =>
    log.requests({ mask: text => text, file() {}, withBodies: true }).map(({ responseBody }) => responseBody?.text)

  log.request(arriving)
  const idle = log.idle()
  log.requestEnd(arriving)
  await idle
  expect(bodies()).toEqual(['arriving'])

  log.request(endless)
  await log.idle()
  expect(bodies()).toEqual(['arriving', undefined])
})
