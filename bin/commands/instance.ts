import type { Command } from 'commander'
import { Refusal } from '../../services/refusal.js'
import type { Services } from '../../services/services.js'
import { print, printJson } from '../output.js'
import { attachedFile } from './attachments.js'
import { withServices } from './context.js'

type EditOptions = Partial<Record<'name' | 'summary' | 'icon' | 'language', string>>

export function addInstanceCommands(program: Command): void {
  const group = program.command('instance').description('name and describe this server')
  group
    .command('show')
    .description("print the server's name, description, logo and language")
    .option('--json', 'print JSON')
    .action(withServices(show))
  group
    .command('edit')
    .description('change what the pages say of this server; an empty value removes one')
    .option('--name <text>', 'the name in headings, titles and link previews')
    .option('--summary <text>', 'a short description, in plain text')
    .option('--icon <file>', 'its logo')
    .option('--language <tag>', 'such as de or en-US: for posts about events, and visitors whose language is not there')
    .action(withServices(edit))
}

async function show({ instance }: Services, { json }: { json?: boolean }): Promise<void> {
  const details = await instance.details()
  if (json) printJson(details)
  else for (const [key, value] of Object.entries(details)) if (value) print(`${key.padEnd(10)}${value}`)
}

async function edit(services: Services, options: EditOptions): Promise<void> {
  if (Object.keys(options).length === 0) {
    throw new Refusal('malformed', 'Nothing to change: give --name, --summary, --icon or --language')
  }
  const { icon } = options
  await services.instance.edit({
    ...options,
    icon: icon === undefined || icon === '' ? icon : await attachedFile(icon),
  })
  await show(services, {})
}
