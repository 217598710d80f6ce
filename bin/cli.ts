import { Command } from 'commander'
import { Refusal } from '../services/refusal.js'
import { addActorCommands } from './commands/actor.js'
import { addBackupCommands } from './commands/backup.js'
import { addCalendarCommands } from './commands/calendar.js'
import { addInboxCommands } from './commands/inbox.js'
import { addInstanceCommands } from './commands/instance.js'
import { addMediaCommands } from './commands/media.js'
import { addPostCommands } from './commands/post.js'
import { addQueryCommands } from './commands/query.js'
import { addQueueCommands } from './commands/queue.js'
import { addReactionCommands } from './commands/reactions.js'
import { addRelationsCommands } from './commands/relations.js'
import { addServeCommands } from './commands/serve.js'
import { addSiteCommands } from './commands/site.js'
import { addTokenCommands } from './commands/token.js'
import { printNotice } from './output.js'
import { VERSION } from './version.js'

export function createProgram(): Command {
  const program = new Command('turnout')
    .description('A federated server for posts, attachments and merged event calendars')
    .version(VERSION)
    .option('-c, --config <file>', 'the configuration file (default: conf.json, if there is one)')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: (text) => printNotice(`turnout: ${text.replace(/^error: /, '')}`) })
  addServeCommands(program)
  addInstanceCommands(program)
  addActorCommands(program)
  addTokenCommands(program)
  addPostCommands(program)
  addInboxCommands(program)
  addReactionCommands(program)
  addMediaCommands(program)
  addRelationsCommands(program)
  addQueryCommands(program)
  addCalendarCommands(program)
  addSiteCommands(program)
  addQueueCommands(program)
  addBackupCommands(program)
  return program
}

/** Runs a command line. A refusal is one line and a failing exit; any other error is a bug, and keeps its stack. */
export async function runCommand(args: readonly string[]): Promise<void> {
  // A reader such as `head` may close the pipe early.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error
  })
  try {
    await createProgram().parseAsync(args, { from: 'user' })
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    printNotice(`turnout: ${error.message}`)
    process.exitCode = 1
  }
}
