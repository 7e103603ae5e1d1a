export * from '../effects.js'
export { default } from '../effects.js'
