// Publishes the results in output/bench.json without measuring again.
import { publish } from './harness/publish.js'
import { LATEST, readRows } from './harness/results.js'

publish(readRows(LATEST))
