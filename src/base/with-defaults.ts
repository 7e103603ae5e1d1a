/** `config` over `defaults`. A key set to `undefined`, such as a missing environment variable, keeps its default. */
export function withDefaults<Defaults extends object, Config extends object>(
  defaults: Defaults,
  config: Config,
): Defaults & Config {
  const given = Object.entries(config).filter(([, value]) => value !== undefined)
  return { ...defaults, ...Object.fromEntries(given) } as Defaults & Config
}
