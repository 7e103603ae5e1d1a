export { Pool } from '../sdk/pool.js'
export { type SpawnedWorker, Workers, type WorkersConfig } from '../sdk/workers.js'
export type { Profile, WorkersResult } from './options.js'
