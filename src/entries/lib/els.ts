export * from '../els.js'
export { default } from '../els.js'
