import { store } from '../kernel/facades.js'

export { store, store as default }
