#!/usr/bin/env node
process.argv.splice(2, 0, 'spec')
import('./runthrough.js')
