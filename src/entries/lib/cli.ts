export { default, default as 'module.exports' } from './mocha/cli.js'
