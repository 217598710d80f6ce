import type { Command } from 'commander'
import { printList } from '../output.js'
import { withServices } from './context.js'

export function addQueueCommands(program: Command): void {
  program
    .command('queue')
    .description('list the deliveries that wait or have failed')
    .option('--retry', 'have the server try them all again now')
    .option('--json', 'print JSON')
    .action(
      withServices(async ({ federation: { deliveries } }, options: { retry?: boolean; json?: boolean }) => {
        if (options.retry) await deliveries.retry()
        printList(await deliveries.list(), options, 'No delivery waits or has failed')
      }),
    )
}
