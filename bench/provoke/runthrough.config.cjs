exports.config = {
  tests: './apps_test.cjs',
  output: process.env.OUTPUT_DIR,
  helpers: { [process.env.HELPER ?? 'Puppeteer']: { url: process.env.APP_URL } },
}
