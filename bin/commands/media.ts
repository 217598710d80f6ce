import type { Command } from 'commander'
import type { Services } from '../../services/services.js'
import { print, printJson, printList } from '../output.js'
import { withServices } from './context.js'

const UNITS = ['KiB', 'MiB', 'GiB', 'TiB']

export function addMediaCommands(program: Command): void {
  const media = program.command('media').description("list and delete an actor's uploads")
  media
    .command('list <actor>')
    .description('list the uploads, what uses each, and the quota')
    .option('--json', 'print JSON')
    .action(withServices(list))
  media
    .command('delete <actor> <file>')
    .description('delete an upload, by its name or address, and say what loses it')
    .action(withServices(remove))
}

async function list({ federation, authoring }: Services, name: string, { json }: { json?: boolean }): Promise<void> {
  const actor = await federation.actors.named(name)
  const listing = await authoring.uploads.list(actor)
  if (json) return printJson(listing)
  const rows = listing.files.map(({ name, bytes, uploaded, usedBy: [first = 'nothing', ...others] }) => ({
    file: name,
    size: sizeText(bytes),
    uploaded: uploaded.slice(0, 10),
    'used by': others.length > 0 ? `${first} and ${others.length} more` : first,
  }))
  printList(rows, {}, `${actor.name} has no uploads`)
  print(`${sizeText(listing.used)} of ${sizeText(listing.quota)} used`)
}

async function remove({ federation, authoring }: Services, actor: string, file: string): Promise<void> {
  const { name, usedBy } = await authoring.uploads.delete(await federation.actors.named(actor), file)
  print(`Deleted ${name}`)
  for (const user of usedBy) print(`It is now missing from ${user}`)
}

function sizeText(bytes: number): string {
  const index = UNITS.findLastIndex((_, index) => bytes >= 1024 ** (index + 1))
  return index < 0 ? `${bytes} B` : `${Number((bytes / 1024 ** (index + 1)).toFixed(1))} ${UNITS[index]}`
}
