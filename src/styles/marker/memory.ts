import { execFile } from 'node:child_process'
import { readFile } from 'node:fs/promises'
import { promisify } from 'node:util'

/** The megabytes that each of some processes holds. One that has ended is left out, and so is any on Windows. */
export async function memoryOf(pids: number[]): Promise<Map<number, number>> {
  if (process.platform === 'win32') return new Map()
  if (process.platform === 'linux') {
    // Mapped files, the browser's own code among them, are shared and do not count against the page.
    const read = async (pid: number): Promise<[number, number]> => {
      const status = await readFile(`/proc/${pid}/status`, 'latin1').catch(() => '')
      const sizes = Array.from(status.matchAll(/^(?:RssAnon|RssShmem|VmSwap):\s*(\d+)/gm), ([, size]) => Number(size))
      return [pid, sizes.reduce((sum, size) => sum + size, 0) / 1024]
    }
    return new Map(await Promise.all(pids.map(read)))
  }
  const { stdout } = await promisify(execFile)('ps', ['-o', 'pid=,rss=', '-p', pids.join()]).catch(error => error)
  return new Map(
    Array.from(String(stdout).matchAll(/(\d+) +(\d+)/g), ([, pid, size]) => [Number(pid), Number(size) / 1024]),
  )
}
