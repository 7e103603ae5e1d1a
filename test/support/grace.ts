/**
 * The environment in which the named grace periods take a tenth of their time. Name only those that the test waits
 * out: a period that something has to finish in would make the test depend on the machine's speed.
 */
export const shortGrace = (...names) => ({ RUNTHROUGH_TEST_GRACE: names.map(name => `${name}=0.1`).join('&') })
