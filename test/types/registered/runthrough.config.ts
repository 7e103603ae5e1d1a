import { defineConfig, Helper, type UseFixture } from 'runthrough'
import { cartPage, LoginPage } from './pages.js'

class Database extends Helper<{ url?: string }> {
  rows = 0
  count(table: string, where?: object): number {
    return table.length + Number(where)
  }
  async first<Row>(rows: Row[]): Promise<Row | undefined> {
    return rows[0]
  }
  _connect(): void {}
}

export const config = defineConfig({
  tests: ['./*_test.ts'],
  helpers: {
    Puppeteer: { url: 'http://localhost', defaultPopupAction: 'accept', chrome: { args: ['--lang=en'] } },
    REST: { endpoint: 'http://localhost' },
    Database: { require: Database, url: 'memory' },
    Untyped: { require: './untyped.js', anything: true },
  },
  include: {
    cartPage,
    loginPage: LoginPage,
    byPath: './page.js',
    I: { signIn: (name: string) => name.length },
  },
  fixtures: {
    port: { scope: 'worker', setup: (_, use) => use(80) },
    async user({ I, port, test }, use: UseFixture<{ name: string }>) {
      await I.amOnPage(`/${port.toFixed()}`)
      // @ts-expect-error: `I` has its types here too
      I.clik('Save')
      await use({ name: test.title })
    },
    token: async ({ user, cartPage }, use: (value: string) => Promise<void>) => use(user.name + cartPage),
  },
  myOwnKey: 1,
})

declare module 'runthrough' {
  interface Fixtures {
    port: number
  }
  interface Register {
    config: typeof config
  }
}
