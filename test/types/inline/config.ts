import { defineConfig, definePlugin, Helper } from 'runthrough'
import { z } from 'zod'

class Mail extends Helper<{ port?: number }> {
  seeMail(_subject: string): void {}
}
const sized = definePlugin({ name: 'sized', options: z.object({ size: z.number().default(1) }), setup() {} })
const classic = (_options: { level: number }) => {}

declare module 'runthrough' {
  interface HelperTypes {
    Mail: typeof Mail
  }
  interface Fixtures {
    port: number
  }
  interface PluginOptions {
    packaged: { level?: number }
  }
}

defineConfig({
  helpers: { Mail: { port: 25 }, FileSystem: {}, Other: { any: 1 } },
  plugins: {
    sized,
    again: { enabled: true, require: sized, size: 2 },
    classic,
    packaged: { enabled: true, require: 'some-package', level: 1 },
    unknown: { any: 1 },
  },
  bootstrap: async () => {},
})
defineConfig({ plugins: [sized] })

// @ts-expect-error: a key of the config has the wrong type
defineConfig({ tests: 1 })
// @ts-expect-error: so has one that a built-in plugin adds
defineConfig({ emptyOutputFolder: 'yes' })
// @ts-expect-error: a misspelt option of a helper
defineConfig({ helpers: { Puppeteer: { windowsize: '800x600' } } })
// @ts-expect-error: the wrong type of option
defineConfig({ helpers: { Puppeteer: { show: 'yes' } } })
// @ts-expect-error: of a helper that a plugin registers
defineConfig({ helpers: { Mail: { port: '25' } } })
// @ts-expect-error: of a helper that is given as a class
defineConfig({ helpers: { Own: { require: Mail, port: '25' } } })
// @ts-expect-error: of a plugin with a schema
defineConfig({ plugins: { sized: { require: sized, size: 'big' } } })
// @ts-expect-error: of a classic plugin
defineConfig({ plugins: { classic: { require: classic, level: 'high' } } })
// @ts-expect-error: of a plugin that is named by its package
defineConfig({ plugins: { packaged: { require: 'some-package', levl: 1 } } })

defineConfig({ fixtures: { port: (_, use) => use(1), url: ({ port, other }, use) => use(port.toFixed() + other) } })
definePlugin({ name: 'ports', fixtures: { port: { auto: true, setup: (_, use) => use(1) } }, setup() {} })
// The key was free for a project's own data before there were fixtures.
defineConfig({ fixtures: './data' })
defineConfig({ fixtures: { admin: { name: 'Kim' }, ids: [1, 2] } })
// @ts-expect-error: the wrong type of value for a declared fixture
defineConfig({ fixtures: { port: (_, use) => use('80') } })
// @ts-expect-error: no such scope
defineConfig({ fixtures: { db: { scope: 'file', setup: () => {} } } })
