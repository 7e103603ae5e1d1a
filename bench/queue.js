// What a queued run costs its coordinator and its Redis, and how soon a dead agent's test is taken over.
// Usage: node bench/queue.js [COUNT...]
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { Redis } from 'ioredis'
import { startRedis } from '../test/workers/queue/redis.js'
import { assertPassed, saveFigures, startCommand, writeProject } from './workers/project.js'

const TAKEOVER_TARGET_SECONDS = 30
const STEPS = 5
const counts = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1000, 10_000]

/** Runs in the coordinator alone, after the reports. */
const MEASURE = `teardownAll() {
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage()
  console.log('USED', (userCPUTime + systemCPUTime) / 1e6, maxRSS / 1024)
}`

async function withRedis(measure) {
  const { url, stop } = await startRedis()
  const redis = new Redis(url)
  const info = async name => Number(new RegExp(`^${name}:(.*)`, 'm').exec(await redis.info())[1])
  const started = []
  const start = (dir, ...args) => started[started.push(startCommand(dir, [...args, '--queue', url])) - 1]
  try {
    return await measure(start, info)
  } finally {
    for (const { child } of started) child.kill('SIGKILL')
    redis.disconnect()
    stop()
  }
}

const redisSeconds = async info => (await info('used_cpu_user')) + (await info('used_cpu_sys'))

/** The tests do nothing, so that all of the time is the queue's. */
const throughput = count =>
  withRedis(async (start, info) => {
    const features = Array.from({ length: count / 50 }, () => Array(50).fill('I.waitMs(0);'.repeat(STEPS)))
    const dir = writeProject(features, MEASURE)
    for (let agent = 0; agent < 2; agent++) start(dir, 'agent', '--workers', '2')
    const { seconds, output } = assertPassed(await start(dir, 'run').done, count)
    const [cpuSeconds, peakMb] = /USED (\S+) (\S+)/.exec(output).slice(1).map(Number)
    const redis = {
      redisCpuSeconds: await redisSeconds(info),
      redisPeakMb: (await info('used_memory_peak')) / 2 ** 20,
      redisKbPerTest: (await info('total_net_input_bytes')) / 1024 / count,
    }
    return { tests: count, seconds, cpuSeconds, peakMb, ...redis }
  })

/** One agent is killed in its test while another stands by. Meanwhile that one shows what an idle agent costs. */
const takeover = () =>
  withRedis(async (start, info) => {
    const dir = writeProject([
      [
        `const fs = require('node:fs')
        const isFirst = !fs.existsSync('first')
        fs.writeFileSync(isFirst ? 'first' : 'second', String(Date.now()))
        if (isFirst) I.waitMs(200_000)`,
      ],
    ])
    const doomed = start(dir, 'agent', '--workers', '1')
    const run = start(dir, 'run')
    while (!existsSync(join(dir, 'first'))) await sleep(20)
    const spare = start(dir, 'agent', '--workers', '1')
    while (!spare.output().includes('Serving')) await sleep(20)
    const commands = await info('total_commands_processed')
    await sleep(5000)
    const commandsPerSecond = ((await info('total_commands_processed')) - commands) / 5
    doomed.child.kill('SIGKILL')
    const killedAt = Date.now()
    assertPassed(await run.done, 1)
    const takeoverSeconds = (Number(readFileSync(join(dir, 'second'), 'utf8')) - killedAt) / 1000
    return { takeoverSeconds, commandsPerSecondOfCoordinatorAndTwoAgents: commandsPerSecond }
  })

const figures = []
for (const measure of [...counts.map(count => () => throughput(count)), takeover]) {
  figures.push(await measure())
  const shown = Object.entries(figures.at(-1)).map(([name, value]) => `${name} ${Number(value.toFixed(1))}`)
  console.log(shown.join(', '))
}
if (figures.at(-1).takeoverSeconds >= TAKEOVER_TARGET_SECONDS) process.exitCode = 1
saveFigures('queue', figures)
