import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileRefusal } from '../file-refusal.js'
import { Refusal } from '../refusal.js'
import { rfc3339 } from '../time/format-date.js'

/** Copies the starter site from `starter`, with its post dated today. If a file is in the way, it writes nothing. */
export function writeStarter(starter: string, folder: string, now: number): void {
  const names = readdirSync(starter, { recursive: true, encoding: 'utf8' })
    .filter((name) => statSync(join(starter, name)).isFile())
    .sort()
  const taken = names.filter((name) => existsSync(join(folder, name)))
  if (taken.length > 0) {
    throw new Refusal('conflict', `${folder} already has ${taken[0]}, so nothing was written; choose another folder`)
  }
  try {
    for (const name of names) {
      const text = readFileSync(join(starter, name), 'utf8').replace(/^date: .*/m, `date: ${rfc3339(now, true)}`)
      mkdirSync(dirname(join(folder, name)), { recursive: true })
      writeFileSync(join(folder, name), text, { flag: 'wx' })
    }
  } catch (error) {
    throw fileRefusal(error, `Cannot write to ${folder}`)
  }
}
