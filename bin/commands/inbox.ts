import { type Command, InvalidArgumentError } from 'commander'
import type { Account } from '../../services/federation/actors/account.js'
import type { InboxEntry } from '../../services/reading/inbox-reader.js'
import type { Services } from '../../services/services.js'
import { printableLine, printableText } from '../../services/text/control-characters.js'
import { print, printJson, printNotice } from '../output.js'
import { withServices } from './context.js'

const KINDS = { direct: 'Direct message', reply: 'Reply', mention: 'Mention', post: 'Post', boost: 'Post' }

interface InboxOptions {
  all?: boolean
  limit: number
  json?: boolean
}

export function addInboxCommands(program: Command): void {
  program
    .command('inbox <actor>')
    .description('read replies, mentions and direct messages, newest first')
    .option('--all', 'add the posts and boosts of those whom the actor follows')
    .option('--limit <count>', 'show at most so many', count, 50)
    .option('--json', 'print JSON')
    .action(withServices(list))
}

function count(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text)
  throw new InvalidArgumentError('Give a whole number above 0.')
}

async function list({ config, federation, reading }: Services, name: string, options: InboxOptions): Promise<void> {
  const actor = await federation.actors.named(name)
  const { entries, older } = await reading.inbox.list(actor, options)
  const { localTime } = await import('../../services/time/format-date.js')
  const { requireZone } = await import('../../services/time/named-zones.js')
  const zone = requireZone(config.events.time_zone)
  const timeOf = (published: string): string => localTime(Date.parse(published), zone).slice(0, 16).replace('T', ' ')
  if (options.json) printJson(entries)
  else if (entries.length > 0) print(entries.map((entry) => readable(entry, timeOf)).join('\n\n'))
  else if (options.all) printNotice(`${actor.name} has received no posts`)
  else printNotice(`${actor.name} has no replies, mentions or direct messages. --all adds the timeline`)
  if (older !== undefined) printNotice('There are older ones: raise --limit to see them')
}

/** Each line of the author's own is quoted, so that it cannot pass for the heading of another entry. */
function readable(entry: InboxEntry, timeOf: (published: string) => string): string {
  const { id, kind, author, boostedBy, published, replyTo, title, summary, text, attachments, hidden } = entry
  const heading = [
    KINDS[kind] + (author ? ` from ${nameOf(author)}` : ''),
    boostedBy && `boosted by ${nameOf(boostedBy)}`,
    published && timeOf(published),
    hidden && 'hidden',
  ]
  const files = attachments.map(({ url, alt }) => ['Attachment:', url, alt && `(${alt})`].filter(Boolean).join(' '))
  const body = [title, summary && `Summary: ${summary}`, text, ...files].filter(Boolean).join('\n')
  const quoted = body ? printableText(body).split(/\r?\n|[\u2028\u2029]/) : []
  const head = [heading.filter(Boolean).join(', '), id, ...(replyTo ? [`In reply to ${replyTo}`] : [])]
  return [...head.map(printableLine), ...quoted.map((line) => `> ${line}`.trimEnd())].join('\n')
}

/** The handle comes first, since anyone may choose any name. */
function nameOf({ actor, handle, name }: Account): string {
  return (handle ? `@${handle}` : actor) + (name ? ` (${name})` : '')
}
