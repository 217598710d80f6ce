import { closeSync, openSync, readFileSync } from 'node:fs'
import { devNull } from 'node:os'
import { errorCode } from './error-code.js'
import { ServerFailure } from './refusal.js'

/** How many files and sockets this process may have open. Only Linux tells that cheaply, so elsewhere it is infinite. */
export function openFileLimit(): number {
  try {
    return Number(/^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1] ?? Infinity)
  } catch {
    return Infinity
  }
}

/** Turns an "out of file descriptors" error into a refusal. Any other error stays as it is. */
export function openFilesRefusal(error: unknown): unknown {
  if (!/^E[MN]FILE$/.test(errorCode(error) ?? '')) return error
  return new ServerFailure('unavailable', 'The server has too many files and connections open: try again', {
    cause: error,
  })
}

/** Refuses unless `count` more files can be opened now. */
export function checkOpenFiles(count: number): void {
  const opened: number[] = []
  try {
    while (opened.length < count) opened.push(openSync(devNull, 'r'))
  } catch (error) {
    throw openFilesRefusal(error)
  } finally {
    for (const descriptor of opened) closeSync(descriptor)
  }
}
