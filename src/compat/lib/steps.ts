export * from '../../entries/steps.js'
export { default } from '../../entries/steps.js'
