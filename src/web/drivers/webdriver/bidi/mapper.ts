import type { BidiConnection } from './connection.js'

/**
 * ChromeDriver runs its BiDi server, the "mapper", in a tab that displays every message. The headless shell gives that
 * tab a window of its own and draws it, which costs about as much as the tests do. A minimized window is not drawn.
 */
export async function hideMapperWindow(connection: BidiConnection): Promise<void> {
  const cdp = async <Result>(method: string, params: object) =>
    (await connection.send<{ result: Result }>('goog:cdp.sendCommand', { method, params })).result
  const { targetInfos } = await cdp<{ targetInfos: { targetId: string; title: string }[] }>('Target.getTargets', {})
  for (const { targetId } of targetInfos.filter(({ title }) => title === 'BiDi-CDP Mapper')) {
    const { windowId } = await cdp<{ windowId: number }>('Browser.getWindowForTarget', { targetId })
    await cdp('Browser.setWindowBounds', { windowId, bounds: { windowState: 'minimized' } })
  }
}
