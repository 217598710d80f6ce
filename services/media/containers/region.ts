import type { FileHandle } from 'node:fs/promises'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { Refusal } from '../../refusal.js'

const WINDOW_BYTES = 1024 * 1024
/** Longer than anything that is searched for, so that a match lies whole in some window. */
const OVERLAP = 1024

/** Bytes that can be overwritten in place, in a file or in memory. A read past the end gives fewer bytes. */
export interface Region {
  readonly size: number
  /** Whether anything was written. */
  isChanged: boolean
  read(start: number, length: number): Promise<Buffer>
  write(start: number, bytes: Buffer): Promise<void>
  /** Applies `erase` to bytes that were unpacked from this region, and says whether it changed them. */
  eraseIn(bytes: Buffer, erase: Eraser): Promise<boolean>
}

export type Eraser = (region: Region) => Promise<void>

export function fileRegion(handle: FileHandle, size: number): Region {
  return regionOf(size, workLimit(size), {
    read: (bytes, start) => handle.read(bytes, 0, bytes.length, start),
    write: (bytes, start) => handle.write(bytes, 0, bytes.length, start),
  })
}

export function memoryRegion(whole: Buffer, count = workLimit(whole.length)): Region {
  return regionOf(whole.length, count, {
    read: (bytes, start) => whole.copy(bytes, 0, start),
    write: (bytes, start) => bytes.copy(whole, start),
  })
}

type Storage = Record<'read' | 'write', (bytes: Buffer, start: number) => unknown>
type CountWork = (bytes: number) => Promise<void>

function regionOf(size: number, count: CountWork, storage: Storage): Region {
  return {
    size,
    isChanged: false,
    async read(start, length) {
      const bytes = Buffer.alloc(Math.max(0, Math.min(length, size - start)))
      await count(bytes.length)
      if (bytes.length > 0) await storage.read(bytes, start)
      return bytes
    },
    async write(start, bytes) {
      await count(bytes.length)
      this.isChanged = true
      await storage.write(bytes, start)
    },
    async eraseIn(unpacked, erase) {
      const inner = memoryRegion(unpacked, count)
      await erase(inner)
      return inner.isChanged
    },
  }
}

/**
 * Structures can overlap, nest and unpack to any size, so the work on one file is limited, far above what a real one
 * needs. An access is one step, and each KiB one more. It yields to the event loop regularly.
 */
function workLimit(fileSize: number): CountWork {
  const limit = 100_000 + fileSize / 64
  let [steps, nextPause] = [0, 256]
  return async (bytes) => {
    steps += 1 + bytes / 1024
    if (steps > limit) {
      throw new Refusal('invalid', 'The file has too much metadata to be searched for a GPS position: save it without')
    }
    if (steps < nextPause) return
    nextPause = steps + 256
    await nextTurn()
  }
}

/** The region in overlapping pieces. */
export async function* windowsOf(region: Region): AsyncGenerator<{ start: number; bytes: Buffer }> {
  for (let start = 0; start < region.size; start += WINDOW_BYTES - OVERLAP) {
    yield { start, bytes: await region.read(start, WINDOW_BYTES) }
  }
}

/** A box or an element of a container. Its header is from `start` to `body`. */
export interface Part {
  type: string
  start: number
  body: number
  end: number
}

/** The content of a part that holds a name or a number. A long one is cut. */
export function contentOf(region: Region, { body, end }: Part): Promise<Buffer> {
  return region.read(body, Math.max(0, Math.min(end - body, 256)))
}

export async function zero(region: Region, start: number, end: number): Promise<void> {
  for (let at = start; at < end; at += WINDOW_BYTES) {
    await region.write(at, Buffer.alloc(Math.min(end - at, WINDOW_BYTES)))
  }
}
