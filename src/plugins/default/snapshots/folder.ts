// Where baselines are kept.
import { existsSync, realpathSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { RefusedArgument, refuse } from '../../../assertions/arguments.js'
import {
  isInside,
  isPlainObject,
  type Kernel,
  maskSecrets,
  portablePath,
  readOptions,
  safeName,
} from '../../../kernel/public.js'
import type { ScreenshotTolerance } from './types.js'

export interface Settings extends ScreenshotTolerance {
  /** Absolute. */
  folder: string
}

export function settingsOf(kernel: Kernel): Settings {
  const { config, root, outputDir } = kernel
  const given = config.snapshots ?? {}
  if (!isPlainObject(given))
    throw kernel.configError('`snapshots` must be an object.', {
      code: 'INVALID_OPTION',
      hint: "For example: { folder: './baselines' }",
    })
  const defaults = { folder: 'snapshots', threshold: 0.1, maxDiffPixels: undefined, maxDiffPixelRatio: undefined }
  const options = readOptions('`snapshots`', given, defaults)
  const folder = resolve(root, options.folder)
  if (isInside(outputDir, folder) && !isInside(outputDir, root)) {
    throw kernel.configError(`The baseline folder ${folder} is in the output folder, where it could be deleted.`, {
      code: 'INVALID_OPTION',
      hint: 'Set snapshots.folder to a folder that you commit.',
    })
  }
  return { ...options, folder }
}

/** The path with its links followed, as far as it exists. */
function real(path: string): string {
  if (existsSync(path)) return realpathSync.native(path)
  return dirname(path) === path ? path : join(real(dirname(path)), basename(path))
}

export const liesIn = (folder: string, path: string): boolean => isInside(real(folder), real(path))

const MAX_NAME_BYTES = 150

/**
 * The file of a baseline: in the folder for the running test's file, under `name` and then `ending`. A `/` in the name
 * makes a folder. No character is replaced, as two names could then share a file.
 */
export function baselinePath(kernel: Kernel, folder: string, name: string, ending: string): string {
  const parts = name.split('/')
  const leaves = () =>
    new RefusedArgument(
      `The name "${name}" would leave the baseline folder ${folder}.`,
      "Use a plain name, such as 'cart' or 'cart/empty'.",
    )
  if (/^([a-z]:)?[/\\]|(^|[/\\])\.\.($|[/\\])/i.test(name)) throw leaves()
  if (maskSecrets(name) !== name) throw new RefusedArgument("A baseline's name must not contain a secret.")
  const isPortable = (part: string) =>
    safeName(part.replace(/(?<=.)[ %#](?=.)/g, '_'), MAX_NAME_BYTES).length === part.length &&
    !/[\\:*?"<>|\p{C}]|^\s|\s$/u.test(part)
  if (!parts.every(part => part && isPortable(part))) {
    const hint = `A name has at most ${MAX_NAME_BYTES} bytes, none of \\ : * ? " < > |, and no dot or space at either end.`
    refuse('a name that every system takes as a file name', name, hint)
  }
  const { currentTest, currentSuite } = kernel.store
  const file = (currentTest ?? currentSuite)?.file
  const ofTest = file
    ? portablePath(kernel.root, file)
        .replace(/\.\w+$/, '')
        .replaceAll('../', '_/')
        .replace(':', '')
    : ''
  const path = join(folder, ofTest, ...parts) + ending
  if (!liesIn(folder, path)) throw leaves()
  return path
}
