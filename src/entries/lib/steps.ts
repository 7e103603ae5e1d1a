export * from '../steps.js'
export { default } from '../steps.js'
