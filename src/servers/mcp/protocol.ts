// The messages between the server and the process that has the project.
import type { Options } from '../../index.js'
import type { ToolName } from './tools.js'

/** The project's own code may send messages too, so each of these is wrapped under this key. */
export const MESSAGE_KEY = 'runthrough:mcp'

/** How long a tool waits for a test or for code, in milliseconds. Clients give up on a request after a minute. */
export const DEFAULT_TIMEOUT_MS = 50_000

export interface ProjectSettings {
  /** The working folder of the project's process. */
  folder: string
  /** The config file, or the folder that holds it. */
  config: string | undefined
  options: Options
}

/** A request with no tool only checks that the process answers. */
export interface Request {
  id: number
  tool?: ToolName
  args?: object
}

export interface Answer {
  text: string
  isError?: boolean
  /** A PNG, in base64. */
  image?: string
}

export interface Reply extends Answer {
  id: number
}
