const scales = new URLSearchParams(process.env.RUNTHROUGH_TEST_GRACE)

/** A fixed wait in milliseconds, which Runthrough's own tests can scale by its name. See CONTRIBUTING.md. */
export const grace = (name: string, ms: number): number => Math.ceil(ms * (Number(scales.get(name)) || 1))
