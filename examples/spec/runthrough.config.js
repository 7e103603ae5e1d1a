// A spec needs no config. This one only starts the site that the example visits.
import { startShop } from '../shop/app/server.js'

const shop = await startShop()
process.env.SHOP_URL = shop.url

export const config = { teardown: () => shop.close() }
