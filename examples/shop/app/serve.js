// Serves the shop at the URL that the manual's samples use.
import { startShop } from './server.js'

const { url } = await startShop(Number(process.env.PORT ?? 3000))
console.log(`The shop is at ${url}. Sign in with any email and the password tea-time.`)
