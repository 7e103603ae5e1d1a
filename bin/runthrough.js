#!/usr/bin/env node
import module from 'node:module'

module.enableCompileCache?.()
import('../dist/cli/main.js').then(({ main }) => main(process.argv))
