import { createHash, randomBytes } from 'node:crypto'
import { Refusal } from '../../refusal.js'
import { deleteToken, insertToken, selectToken, selectTokens } from '../../store/federation/tokens.js'
import type { Store } from '../../store/store.js'
import type { Clock } from '../../time/clock.js'
import type { Actors, LocalActor } from './actors.js'

/** Bearer tokens, of the form `ACTOR/KEY`. Only a hash is kept. */
export class Tokens {
  constructor(
    private readonly store: Store,
    private readonly actors: Actors,
    private readonly clock: Clock,
  ) {}

  /** Returns the new token. It cannot be retrieved later. */
  async add(actor: LocalActor, name: string): Promise<string> {
    if (!/^\P{Cc}{1,100}$/u.test(name))
      throw new Refusal('invalid', "A token's name is one line of 1 to 100 characters")
    const key = randomBytes(32).toString('base64url')
    const row = { actor: actor.name, name, hash: hashOf(key), created_at: this.clock.now() }
    if (await this.store.write((transaction) => insertToken(transaction, row))) return `${actor.name}/${key}`
    throw new Refusal('conflict', `${actor.name} has a token named ${name}: revoke it, or choose another name`)
  }

  async list(actor: LocalActor): Promise<{ name: string; created: string }[]> {
    const rows = await selectTokens(this.store, actor.name)
    return rows.map((row) => ({ name: row.name, created: new Date(row.created_at).toISOString() }))
  }

  async revoke(actor: LocalActor, name: string): Promise<void> {
    if (await this.store.write((transaction) => deleteToken(transaction, actor.name, name), { freesSpace: true }))
      return
    throw new Refusal('missing', `${actor.name} has no token named ${name}`, {
      hint: `see \`turnout token list ${actor.name}\``,
    })
  }

  /** The actor whose token this is. */
  async authenticate(token: string): Promise<LocalActor | undefined> {
    const slash = token.indexOf('/')
    if (slash < 0) return undefined
    const row = await selectToken(this.store, hashOf(token.slice(slash + 1)))
    return row?.actor.toLowerCase() === token.slice(0, slash).toLowerCase() ? this.actors.find(row.actor) : undefined
  }
}

/** A key is 256 random bits, so a fast hash is as safe as a slow one. */
function hashOf(key: string): string {
  return createHash('sha256').update(key).digest('hex')
}
