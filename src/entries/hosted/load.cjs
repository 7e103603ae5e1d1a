// Loads the installed package with Node's own loader, for a host that would evaluate it some other way.
// Jest runs modules in a realm of its own, and a bundler moves them away from the files that they read and start.
// Node itself never gets here, as it takes the condition `module-sync` of the package's exports.

/** The file that this code is in now. A bundle may have no `__filename` and no `import.meta`, or made-up ones. */
function ownFile() {
  const { prepareStackTrace, stackTraceLimit } = Error
  try {
    Object.assign(Error, { prepareStackTrace: (_, frames) => frames[0]?.getFileName(), stackTraceLimit: 1 })
    return new Error().stack
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit })
  }
}

module.exports = function load(file) {
  const { join } = process.getBuiltinModule('node:path')
  // Jest replaces `createRequire` in what it hands out, and a context that it did not make has Node's own.
  const realProcess = process.getBuiltinModule('node:vm').runInThisContext('process')
  const { createRequire } = realProcess.getBuiltinModule('node:module')
  for (const from of [ownFile(), join(process.cwd(), 'package.json')]) {
    let manifest
    try {
      manifest = createRequire(from).resolve('runthrough/package.json')
    } catch {
      continue
    }
    return createRequire(manifest)(`./dist/${file}`)
  }
  const message =
    'Runthrough cannot run from inside a bundle, as it starts threads and reads scripts from its own folder. ' +
    'Keep the package "runthrough" external, and install it where the bundle runs.'
  throw Object.assign(new Error(message), { code: 'BUNDLED' })
}
