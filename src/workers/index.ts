export type { Profile, WorkersResult } from './options.js'
export { Pool } from './pool.js'
export { type SpawnedWorker, Workers, type WorkersConfig } from './workers.js'
