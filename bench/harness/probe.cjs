// Preloaded into every Node process of a measured run. At exit it reports the process's peak memory and step count.
globalThis.benchSteps = 0
if (require('node:worker_threads').isMainThread) {
  process.on('exit', () => {
    const report = { pid: process.pid, kilobytes: process.resourceUsage().maxRSS, steps: globalThis.benchSteps }
    require('node:fs').appendFileSync(process.env.BENCH_PROBE, `${JSON.stringify(report)}\n`)
  })
}
