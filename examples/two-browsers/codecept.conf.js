// Runs each test on Chromium and on Firefox. In this folder: node ../../bin/runthrough.js run-workers 2 all
import { startShop } from '../shop/app/server.js'

const shop = await startShop()

export const config = {
  tests: './*_test.js',
  output: './output',
  helpers: { Puppeteer: { url: shop.url } },
  multiple: {
    desktop: { browsers: ['chrome', 'firefox'] },
  },
  teardown: () => shop.close(),
  teardownAll: () => shop.close(),
}
