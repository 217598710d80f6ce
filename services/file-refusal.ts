import { errorCode } from './error-code.js'
import { Refusal, type RefusalKind } from './refusal.js'

const CAUSES = new Map<unknown, [RefusalKind, string]>([
  ['ENOENT', ['missing', 'there is no such file or folder']],
  ['ENOTDIR', ['missing', 'a part of the path is not a folder']],
  ['EISDIR', ['invalid', 'it is a folder, not a file']],
  ['EEXIST', ['conflict', 'a file of that name exists already']],
  ['EACCES', ['unavailable', 'permission is denied']],
  ['EPERM', ['unavailable', 'permission is denied']],
  ['EROFS', ['unavailable', 'the disk is read-only']],
  ['ENOSPC', ['no-space', 'the disk is full']],
  ['EDQUOT', ['no-space', 'the disk quota is used up']],
  ['EFBIG', ['no-space', 'the disk takes no file of that size']],
])

/** Turns a file system's error that a user can mend into a refusal that starts with `failed`. Others stay as they are. */
export function fileRefusal(error: unknown, failed: string): unknown {
  const known = CAUSES.get(errorCode(error))
  return known ? new Refusal(known[0], `${failed}: ${known[1]}`, { cause: error }) : error
}
