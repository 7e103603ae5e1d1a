export * from '../../entries/effects.js'
export { default } from '../../entries/effects.js'
