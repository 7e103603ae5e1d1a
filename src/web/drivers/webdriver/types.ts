import type { DriverContext, DriverFrame, DriverTab } from '../../driver.js'
import type { FramePath, Remote } from './remote.js'

/** What the helper needs from either protocol, beyond what the web layer does. */
export interface RemoteContext extends DriverContext {
  readonly remote: Remote
  tabs(): Promise<RemoteTab[]>
}

export interface RemoteTab extends DriverTab {
  readonly mainFrame: RemoteFrame
}

export interface RemoteFrame extends DriverFrame {
  readonly framePath: FramePath
}
