// Bundles the apps in `apps/`, and runs cases on them.
import { join } from 'node:path'
import { build } from 'esbuild'
import { describe } from 'vitest'
import { Playwright } from '../../dist/helpers/browser/playwright.js'
import { Puppeteer } from '../../dist/helpers/browser/puppeteer.js'
import { WebDriver } from '../../dist/helpers/browser/webdriver.js'
import { CAPABILITIES, can } from '../../dist/web/drivers/capabilities.js'
import { cases } from '../web/conformance/cases'

const HELPERS = {
  puppeteer: config => new Puppeteer(config),
  playwright: config => new Playwright(config),
  firefox: config => new Puppeteer({ ...config, browser: 'firefox' }),
  webdriver: config => new WebDriver(config),
}
const DRIVERS = process.env.FULL_MATRIX ? Object.keys(HELPERS) : ['puppeteer']

const bundles = new Map()

function bundle(file) {
  const options = {
    entryPoints: [join(import.meta.dirname, 'apps', file)],
    outfile: 'app.js',
    bundle: true,
    write: false,
    jsx: 'automatic',
    // The repository's tsconfig.json would compile JSX for preact.
    tsconfigRaw: {},
    loader: { '.ttf': 'dataurl', '.svg': 'dataurl' },
    alias: { vue: 'vue/dist/vue.esm-bundler.js' },
    define: { 'process.env.NODE_ENV': '"production"', 'process.env.VITE_LOGGER_ENABLED': 'false' },
    logLevel: 'error',
  }
  if (!bundles.has(file)) bundles.set(file, build(options))
  return bundles.get(file)
}

/** The page for `'file.jsx#demo'`. */
async function pageOf(app, site) {
  const [file, demo = ''] = app.split('#')
  const [script, styles] = (await bundle(file)).outputFiles
  return `<style>${styles?.text ?? ''}</style><div id="app" data-demo="${demo}"></div>
    <script>window.received = {}</script><script charset="utf-8" src="${site.addScript(script.text)}"></script>`
}

/** An action that must fail looks only briefly, so it starts once the transitions of earlier steps have ended. */
function atRest(I, fails) {
  const transitionsEnd = async () => {
    const transitions = document.getAnimations().filter(it => it instanceof CSSTransition)
    await Promise.allSettled(transitions.map(it => it.finished))
  }
  return new Proxy(fails, {
    get:
      (_target, step) =>
      async (...args) => {
        if (!/^(see|dont)/.test(step)) await I.executeScript(transitionsEnd)
        return fails[step](...args)
      },
  })
}

/** Declares cases as the conformance suite does, but each starts on an app, and also gets `received()`. */
export function widgets(declare) {
  describe.for(DRIVERS)('%s', driver => {
    const lacks = Object.keys(CAPABILITIES).filter(feature => !can(driver, feature))
    const { it } = cases(HELPERS[driver], lacks)
    declare((title, app, body, settings) => {
      const run = ({ I, fails, ...rest }) =>
        body({ ...rest, I, fails: atRest(I, fails), received: () => I.executeScript(() => window.received) })
      it(title, site => pageOf(app, site), run, settings)
    })
  })
}
