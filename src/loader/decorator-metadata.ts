import { createRequire } from 'node:module'
import { orUndefined } from '../base/errors.js'
import type { PlainObject } from '../base/objects.js'

/** The part of TypeScript's API, up to version 6, that compiles one file. */
export interface TypeScript {
  version: string
  ModuleKind: { Preserve?: number }
  transpileModule(text: string, options: { fileName: string; compilerOptions: PlainObject }): { outputText: string }
}

/** The `typescript` package that a file's project has, if it can compile in this process. */
export function typeScriptFor(file: string): TypeScript | undefined {
  const found = orUndefined(() => createRequire(file)('typescript') as Partial<TypeScript>)
  return found?.transpileModule ? (found as TypeScript) : undefined
}

/** Turns types into the calls that `emitDecoratorMetadata` asks for, which esbuild cannot. The result is JavaScript. */
export function withDecoratorMetadata(typescript: TypeScript, file: string, text: string, given: PlainObject): string {
  const hasCommonJsSyntax = /^\s*(?:export\s*=|import\s+\w+\s*=\s*require\b)/m.test(text)
  const compilerOptions = {
    ...given,
    // Classes stay classes, so that they can extend those of other files. Their fields behave as the project's target has it.
    target: 'es2022',
    useDefineForClassFields:
      given.useDefineForClassFields ?? /^es(?:next|202[2-9]|20[3-9])/i.test(String(given.target)),
    module: typescript.ModuleKind.Preserve ?? (hasCommonJsSyntax ? 'commonjs' : 'esnext'),
    esModuleInterop: true,
    jsx: 'preserve',
    inlineSourceMap: true,
  }
  return typescript.transpileModule(text, { fileName: file.replace(/\.[cm]ts$/i, '.ts'), compilerOptions }).outputText
}
