import { createHash, randomBytes } from 'node:crypto'
import { type FileHandle, mkdir, open, rename, rm, stat } from 'node:fs/promises'
import { dirname } from 'node:path'
import { fileRefusal } from '../file-refusal.js'
import { Refusal } from '../refusal.js'
import { syncFolder } from '../sync-folder.js'
import { FORMAT, type Kind, SIGNATURE } from './format.js'

export type AddRecord = (kind: Kind, content: Uint8Array | string) => Promise<void>

/** Writes a backup that only its owner may read. It gets its name, and replaces an earlier one, once it is whole. */
export async function writeArchive<T>(path: string, fill: (add: AddRecord) => Promise<T>): Promise<T> {
  const partial = `${path}.${randomBytes(4).toString('hex')}.partial`
  try {
    await refuseOtherFile(path)
    await mkdir(dirname(path), { recursive: true, mode: 0o700 })
    const handle = await open(partial, 'wx', 0o600)
    const result = await writeRecords(handle, fill).finally(() => handle.close())
    await rename(partial, path)
    await syncFolder(dirname(path))
    return result
  } catch (error) {
    await rm(partial).catch(() => {})
    throw fileRefusal(error, `Cannot write ${path}`)
  }
}

async function writeRecords<T>(handle: FileHandle, fill: (add: AddRecord) => Promise<T>): Promise<T> {
  const hash = createHash('sha256')
  const write = (bytes: Buffer): Promise<void> => {
    hash.update(bytes)
    return handle.appendFile(bytes)
  }
  const add: AddRecord = (kind, content) => {
    const bytes = typeof content === 'string' ? Buffer.from(content) : content
    return write(Buffer.concat([Buffer.from(`${kind} ${bytes.length}\n`), bytes, Buffer.from('\n')]))
  }
  await write(Buffer.from(`${SIGNATURE}${FORMAT}\n`))
  const result = await fill(add)
  await add('end', hash.copy().digest('hex'))
  await handle.sync()
  return result
}

/** A mistyped path must not overwrite the database or the configuration. An empty file, from `mktemp`, is fine. */
async function refuseOtherFile(path: string): Promise<void> {
  const found = await stat(path).catch(() => undefined)
  if (!found) return
  if (!found.isFile()) throw new Refusal('invalid', `${path} is a folder or a device: name a file for the backup`)
  const handle = await open(path)
  const { buffer } = await handle.read(Buffer.alloc(SIGNATURE.length)).finally(() => handle.close())
  if (found.size > 0 && buffer.toString() !== SIGNATURE) {
    throw new Refusal('conflict', `${path} exists, and is not a backup: name another file`)
  }
}
