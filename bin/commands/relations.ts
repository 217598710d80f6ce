import type { Command } from 'commander'
import type { Account } from '../../services/federation/actors/account.js'
import type { Followed } from '../../services/federation/relations/relations.js'
import { print, printList } from '../output.js'
import { collect, withServices } from './context.js'

const HANDLE = 'name@host, or an IRI'
const BLOCKABLE = "name@host, an actor's or a post's IRI, or a domain, which covers its subdomains"

const VERBS = [
  { verb: 'follow', does: 'ask to follow another actor', takes: HANDLE, done: 'Asked to follow' },
  { verb: 'unfollow', does: 'stop following another actor', takes: HANDLE, done: 'Unfollowed' },
  { verb: 'block', does: 'block an actor or a domain', takes: BLOCKABLE, done: 'Blocked' },
  { verb: 'unblock', does: 'lift a block', takes: BLOCKABLE, done: 'Unblocked' },
] as const

const LISTS = [
  { list: 'followers', does: "list an actor's followers", none: 'has no followers' },
  { list: 'following', does: 'list those whom an actor follows, or has asked to', none: 'follows nobody' },
  { list: 'blocks', does: 'list the actors and domains that an actor blocks', none: 'blocks nobody' },
] as const

interface RequestsOptions {
  accept?: string[]
  reject?: string[]
  json?: boolean
}

export function addRelationsCommands(program: Command): void {
  for (const { verb, does, takes, done } of VERBS) {
    program
      .command(verb)
      .description(does)
      .argument('<actor>', 'the local actor')
      .argument('<handle>', takes)
      .action(
        withServices(async ({ federation: { actors, relations } }, actor: string, handle: string) => {
          print(`${done} ${await relations[verb](await actors.named(actor), handle)}`)
        }),
      )
  }
  for (const { list, does, none } of LISTS) {
    program
      .command(`${list} <actor>`)
      .description(does)
      .option('--json', 'print JSON')
      .action(
        withServices(async ({ federation: { actors, relations } }, name: string, options: { json?: boolean }) => {
          const actor = await actors.named(name)
          const rows = await relations[list](actor)
          printList(options.json ? rows : rows.map(readable), options, `${actor.name} ${none}`)
        }),
      )
  }
  program
    .command('requests <actor>')
    .description('list, accept or reject the followers who wait for approval')
    .option('--accept <handle>', 'let this one follow', collect)
    .option('--reject <handle>', 'turn this one down, or remove a follower', collect)
    .option('--json', 'print JSON')
    .action(
      withServices(
        async (
          { federation: { actors, relations } },
          name: string,
          { accept = [], reject = [], json }: RequestsOptions,
        ) => {
          const actor = await actors.named(name)
          for (const handle of accept) print(`Accepted ${await relations.answer(actor, 'Accept', handle)}`)
          for (const handle of reject) print(`Rejected ${await relations.answer(actor, 'Reject', handle)}`)
          if (accept.length + reject.length > 0) return
          printList(await relations.requests(actor), { json }, `Nobody waits for ${actor.name}'s approval`)
        },
      ),
    )
}

function readable(row: (Account & Partial<Followed>) | { domain: string }): object {
  if ('domain' in row) return { who: row.domain, name: '(the whole domain)' }
  const { actor, handle, name, since, state } = row
  return { who: handle ?? actor, name, ...(since && { since: since.slice(0, 10) }), ...(state && { state }) }
}
