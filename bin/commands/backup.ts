import type { Command } from 'commander'
import type { BackupParts, Copied } from '../../services/backup/parts.js'
import { Refusal } from '../../services/refusal.js'
import { configOf } from './context.js'
import { Progress } from './progress.js'

const NAMED_AT_MOST = 10

export function addBackupCommands(program: Command): void {
  program
    .command('backup')
    .description('copy all data and media into one file, also while the server runs')
    .argument('<file>', 'the backup to write; an earlier backup there is replaced')
    .action(async (file: string, _options, command: Command) => {
      if (file === '-') throw new Refusal('invalid', 'A backup cannot go to standard output: name a file')
      const { backUp } = await import('../../services/backup/back-up.js')
      const { flawed, ...copied } = await withParts(command, (parts) => backUp(file, parts))
      console.log(`Wrote ${file}: ${summary(copied)}`)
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
      console.log(`Restored ${summary(await withParts(command, (parts) => restore(file, parts)))}`)
    })
}

/** The first signal breaks the work off in good order, so that no half of a file is left. */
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
