import { defaultExport } from '../../kernel/public.js'
import type { MarkingModule } from './thread/api.js'

/** The marking module among a file's exports, if it is one. */
export function markingModuleIn(exports: unknown): MarkingModule | undefined {
  return [exports, defaultExport(exports)].find(
    (each): each is MarkingModule => typeof (each as Partial<MarkingModule> | undefined)?.runTest === 'function',
  )
}
