import { definePlugin, MASK, stages } from '../../kernel/public.js'

declare module '../../kernel/config.js' {
  interface Config {
    /** Masks the values of fields such as `password` and `token`, and whatever `patterns` match, in all output. */
    maskSensitiveData?:
      | boolean
      | { enabled?: boolean; patterns?: readonly { name?: string; regex: RegExp | string; mask?: string }[] }
  }
}

const NAMES = '[\\w-]{0,30}(?:password|token|api[-_]?key|client[-_]?(?:id|secret)|authorization)'
/** A field in JSON, also inside a JSON string, or in inspected output. A truncated value ends with its line. */
const FIELD = new RegExp(
  String.raw`(\b${NAMES}\\?["']?\s*[:=]\s*)(\\?["'])((?:Bearer|Basic) )?(?:\\.|[^\\\n])*?(\2|\\?$)`,
  'gim',
)
/** In a URL, or in a form's body. */
const PARAMETER = new RegExp(String.raw`((?:^|[?&"'\s])${NAMES}=)[^&\s"']+`, 'gim')
const HEADER = /(\bAuthorization:?\s+(?:Bearer|Basic)\s+)[^\s"']+/gi

export const maskSensitiveData = definePlugin({
  name: 'maskSensitiveData',
  setup(kernel) {
    kernel.hooks.config.tap(
      { name: 'maskSensitiveData', stage: stages.config.read },
      ({ maskSensitiveData: setting = false }) => {
        kernel.registerGlobals({ maskSensitiveData: setting })
        Object.assign(kernel.store, { maskSensitiveData: setting })
        if (!setting || (setting !== true && !setting.enabled)) return
        const { secrets } = kernel
        secrets.fieldNames = new RegExp(`^${NAMES}$`, 'i')
        secrets.filters.push(text =>
          text.replace(FIELD, `$1$2$3${MASK}$4`).replace(PARAMETER, `$1${MASK}`).replace(HEADER, `$1${MASK}`),
        )
        for (const { regex, mask = MASK } of (setting !== true && setting.patterns) || []) {
          const flags = typeof regex === 'string' ? '' : regex.flags.replace('g', '')
          const everywhere = new RegExp(regex, `${flags}g`)
          secrets.filters.push(text => text.replace(everywhere, mask))
        }
      },
    )
  },
})
