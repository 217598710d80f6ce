import type { Command } from 'commander'
import type { BackupParts, Copied } from '../../services/backup/parts.js'
import type { Restored } from '../../services/backup/restore.js'
import { Refusal } from '../../services/refusal.js'
import { MINUTE } from '../../services/time/units.js'
import { print } from '../output.js'
import { configOf } from './context.js'
import { Progress } from './progress.js'

const NAMED_AT_MOST = 10

const WHAT_COMES_BACK = `Whatever changed after the backup is undone, and other servers are not told:
  Deleted posts, uploads, calendars and actors are back. Delete them again.
  Revoked tokens work again. Check \`turnout token list ACTOR\`.
  Followers who left, or were removed or blocked, are back, and newer blocks are gone. Block them again.
  Newer posts, followers and tokens are gone.`

export function addBackupCommands(program: Command): void {
  program
    .command('backup')
    .description('copy all data and media into one file, also while the server runs')
    .argument('<file>', 'the backup to write; an earlier backup there is replaced')
    .action(async (file: string, _options, command: Command) => {
      if (file === '-') throw new Refusal('invalid', 'A backup cannot go to standard output: name a file')
      const { backUp } = await import('../../services/backup/back-up.js')
      const { flawed, ...copied } = await withParts(command, (parts) => backUp(file, parts))
      print(`Wrote ${file}: ${summary(copied)}`)
      if (flawed.length === 0) return
      const more = flawed.length > NAMED_AT_MOST ? ` and ${flawed.length - NAMED_AT_MOST} more` : ''
      throw new Refusal(
        'missing',
        `The backup holds all else, but the bytes of ${flawed.slice(0, NAMED_AT_MOST).join(', ')}${more} were missing or damaged: check media_path, or upload or delete them`,
      )
    })
  program
    .command('restore')
    .description('fill an empty store, of either kind, from a backup')
    .argument('<file>', 'what `turnout backup` wrote')
    .action(async (file: string, _options, command: Command) => {
      const { restore } = await import('../../services/backup/restore.js')
      const { creationNotice } = await import('../../services/store/open-store.js')
      const lines = await withParts(command, async (parts) => {
        const restored = await restore(file, parts)
        return [
          `Restored ${summary(restored)}`,
          restored.isNew && creationNotice(parts.config),
          describeAge(restored),
          WHAT_COMES_BACK,
          restored.held > 0 && describeHeld(restored.held),
        ]
      })
      print(lines.filter(Boolean).join('\n'))
    })
}

/** The first signal stops the work cleanly, so that no partial file is left. */
async function withParts<T>(command: Command, work: (parts: BackupParts) => Promise<T>): Promise<T> {
  const { config } = await configOf(command)
  const { createBlobs } = await import('../wiring/media.js')
  let bar: Progress | undefined
  let isInterrupted = false
  const interrupt = (): void => {
    isInterrupted = true
  }
  const startStage: BackupParts['startStage'] = (label, totalBytes) => {
    bar?.clear()
    const stage = new Progress(label, totalBytes)
    bar = stage
    return async function* (chunks) {
      for await (const chunk of stage.watch(chunks)) {
        if (isInterrupted) throw new Refusal('unavailable', `The ${command.name()} was interrupted: run it again`)
        yield chunk
      }
    }
  }
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt)
  try {
    return await work({ config, media: createBlobs(config), startStage })
  } finally {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt)
    bar?.clear()
  }
}

function summary({ rows, files }: Copied): string {
  return `${rows} rows and ${files} media ${files === 1 ? 'file' : 'files'}`
}

function describeAge({ madeAt, lastActivity }: Restored): string {
  if (madeAt !== undefined) return `The backup was made at ${withAge(madeAt)}.`
  if (lastActivity === undefined) return 'The backup has no date, and its data gives none.'
  return `The backup has no date. The last activity in it was at ${withAge(lastActivity)}.`
}

function withAge(time: number): string {
  const minutes = Math.trunc((time - Date.now()) / MINUTE)
  const [unit, length] =
    minutes <= -2880 ? (['day', 1440] as const) : minutes <= -120 ? (['hour', 60] as const) : (['minute', 1] as const)
  const age = new Intl.RelativeTimeFormat('en', { numeric: 'auto' }).format(Math.trunc(minutes / length), unit)
  return `${new Date(time).toISOString().slice(0, 16).replace('T', ' ')} UTC (${age})`
}

function describeHeld(count: number): string {
  const waiting = count === 1 ? '1 delivery was waiting, and is' : `${count} deliveries were waiting, and are`
  return `${waiting} now marked as failed: \`turnout queue\` lists what would go out, and \`turnout queue --retry\` sends it.`
}
