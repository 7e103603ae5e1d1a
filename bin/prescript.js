#!/usr/bin/env node
process.argv.splice(2, 0, 'plan')
import('./runthrough.js')
