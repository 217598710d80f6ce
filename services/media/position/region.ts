import type { FileHandle } from 'node:fs/promises'

const WINDOW_BYTES = 1024 * 1024
/** Longer than anything that is searched for, so that a match lies whole in some window. */
const OVERLAP = 1024

/** Bytes that can be overwritten in place, in a file or in memory. A read past the end gives fewer bytes. */
export interface Region {
  readonly size: number
  read(start: number, length: number): Promise<Buffer>
  write(start: number, bytes: Buffer): Promise<void>
}

export function fileRegion(handle: FileHandle, size: number): Region {
  return {
    size,
    async read(start, length) {
      const bytes = Buffer.alloc(Math.max(0, Math.min(length, size - start)))
      await handle.read(bytes, 0, bytes.length, start)
      return bytes
    },
    async write(start, bytes) {
      await handle.write(bytes, 0, bytes.length, start)
    },
  }
}

export function bufferRegion(buffer: Buffer): Region {
  return {
    size: buffer.length,
    read: async (start, length) => Buffer.from(buffer.subarray(start, start + length)),
    write: async (start, bytes) => void bytes.copy(buffer, start),
  }
}

/** The region in overlapping pieces. */
export async function* windowsOf(region: Region): AsyncGenerator<{ start: number; bytes: Buffer }> {
  for (let start = 0; start < region.size; start += WINDOW_BYTES - OVERLAP) {
    yield { start, bytes: await region.read(start, WINDOW_BYTES) }
  }
}
