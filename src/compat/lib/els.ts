export * from '../../entries/els.js'
export { default } from '../../entries/els.js'
