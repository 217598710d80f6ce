import { open } from 'node:fs/promises'
import { errorCode } from './error-code.js'

/** How Windows and some network volumes say that they sync no folder. */
const UNSUPPORTED = /^(EACCES|EBADF|EINVAL|EISDIR|ENOSYS|ENOTSUP|EPERM)$/

/** A file's new name is durable only once its folder is. */
export async function syncFolder(path: string): Promise<void> {
  try {
    const folder = await open(path)
    await folder.sync().finally(() => folder.close())
  } catch (error) {
    if (!UNSUPPORTED.test(errorCode(error) ?? '')) throw error
  }
}
