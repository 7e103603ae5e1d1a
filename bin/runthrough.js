#!/usr/bin/env node
process.getBuiltinModule?.('node:module').enableCompileCache?.()
import('../dist/cli/main.js').then(({ main }) => main(process.argv))
