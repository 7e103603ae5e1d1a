/**
 * The stages at which the built-in plugins tap each hook. Taps run from the lowest stage up, and those of one stage
 * in the order in which they were added. A tap with no stage has 0.
 */
export const stages = {
  config: {
    /** The config is final, and the keys that switch features on are read. */
    read: 100,
    /** A parallel run is set up. */
    parallel: 1000,
  },
  ready: {
    /** Before anything that can fail or take long. */
    early: -100,
    /** The servers under test start. */
    servers: 10,
  },
  findFiles: {
    /** The list holds only what the pattern matches. */
    first: -1e6,
  },
  claimFile: {
    /** A pool's process tells its host which file it is about to load. */
    first: -1e6,
  },
  collectFile: {
    /** Tests are repeated. */
    repeat: 100,
  },
  selectTests: {
    /** The list is as the filters left it. */
    first: -1e6,
    /** A selection that is not allowed is refused. */
    validate: -100,
    /** Tests are copied for each profile, and get the hooks that stand outside any suite. */
    expand: 100,
    /** Tests are copied for the workers that a script has spawned. */
    assign: 150,
    /** Copies that the caller did not name are dropped. */
    named: 175,
    /** Other shards' tests are dropped. */
    shard: 200,
    /** Tests that passed in the last run are dropped. */
    lastFailed: 250,
    /** The tests are shuffled. */
    shuffle: 300,
    /** The tests are divided among the workers. */
    divide: 400,
    /** Tests that a worker could not load are refused. */
    transferable: 500,
    /** Tests are prepared for debugging. */
    debug: 1000,
    /** The list is final, and a pool or a worker takes it. */
    last: 1e6,
    /** The list is printed in place of a run. */
    list: Number.MAX_SAFE_INTEGER,
  },
  execute: {
    /** A worker takes over, to run the tests that its host hands it. */
    first: -1e6,
  },
  wrapStep: {
    /** The debugger wraps all other wrappers. */
    debug: 1000,
  },
  failure: {
    /** `provoke` lets its held answers through, which changes the page. */
    provoke: 1000,
  },
  finishRun: {
    /** The results of workers are put in order, and live progress ends. */
    early: -100,
    /** Reporters that run inside a worker end. */
    workerReports: 50,
  },
  report: {
    /** Live progress is cleared. */
    first: -1000,
    /** The events that end a parallel run are emitted. */
    parallel: -100,
    /** Reports that are slow to write, such as coverage, follow those at stage 0. */
    slow: 10,
    /** What depends on the earlier reports having succeeded is written. */
    outcome: 50,
    /** Output can be redirected for the summary. */
    beforeSummary: 99,
    /** The failures and the totals are printed. */
    summary: 100,
    /** Redirected output is restored. */
    afterSummary: 101,
    /** The environment is restored. */
    last: 1e6,
  },
} as const
