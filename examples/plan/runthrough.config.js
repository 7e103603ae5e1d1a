export const config = { helpers: { Puppeteer: {} } }
