import Module from 'node:module'

/** What Yarn PnP adds to `Module`. */
interface WithPnp {
  findPnpApi?(from: string): { resolveRequest(specifier: string, from: string, options: object): string } | null
}

/** Under Yarn PnP, which has no `node_modules` folders to look in, what resolves a file's imports. */
export const pnpFor = (file: string) => (Module as WithPnp).findPnpApi?.(file)

/** Before `registerHooks` came, the imports of a required ES module were resolved with no hooks, so without Yarn PnP. */
export const REQUIRE_MISSES_PNP = Boolean(process.versions.pnp) && !('registerHooks' in Module)

/** The dependencies that are ES modules of several files, and that are required on first use. */
const REQUIRED_LATER = ['@cucumber/cucumber-expressions', '@cucumber/gherkin', 'csstoxpath']

/** `import()` does go through Yarn PnP, and `require` then finds those modules loaded. */
export async function preloadForPnp(): Promise<void> {
  await Promise.all(REQUIRED_LATER.map(name => import(name)))
}
