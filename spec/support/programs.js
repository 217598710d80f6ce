import { accessSync, constants } from 'node:fs'
import { delimiter, join } from 'node:path'

/** The path of an installed program, on PATH or else in one of `folders`; undefined if it is in neither. */
export function installed(name, folders = []) {
  const onPath = (process.env.PATH ?? '').split(delimiter)
  return [...onPath, ...folders].map((folder) => join(folder, name)).find(isExecutable)
}

function isExecutable(path) {
  try {
    accessSync(path, constants.X_OK)
    return true
  } catch {
    return false
  }
}
