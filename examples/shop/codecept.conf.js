import { startShop } from './app/server.js'

const shop = await startShop()

export const config = {
  tests: './tests/*_test.js',
  gherkin: { features: './features/*.feature', steps: ['./features/steps.js'] },
  output: './output',
  helpers: {
    Puppeteer: { url: shop.url },
    REST: { endpoint: `${shop.url}/api` },
    JSONResponse: {},
  },
  include: {
    I: './pages/actor.js',
    catalogue: './pages/catalogue.js',
  },
  teardown: () => shop.close(),
}
