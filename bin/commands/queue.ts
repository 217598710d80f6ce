import type { Command } from 'commander'
import { Refusal } from '../../services/refusal.js'
import { printList } from '../output.js'
import { withServices } from './context.js'

interface QueueOptions {
  retry?: boolean
  drop?: string
  to?: string
  json?: boolean
}

export function addQueueCommands(program: Command): void {
  program
    .command('queue')
    .description('list the deliveries that wait or have failed')
    .option('--retry', 'have the server try them all again now')
    .option('--drop <activity>', "remove an activity's deliveries, so that they are never sent")
    .option('--to <inbox>', 'with --drop, remove only the delivery to this inbox')
    .option('--json', 'print JSON')
    .action(
      withServices(async ({ federation: { deliveries } }, options: QueueOptions) => {
        if (options.drop !== undefined) await deliveries.drop(options.drop, options.to)
        else if (options.to !== undefined) throw new Refusal('invalid', '--to needs --drop and an activity')
        if (options.retry) await deliveries.retry()
        printList(await deliveries.list(), options, 'No delivery waits or has failed')
      }),
    )
}
