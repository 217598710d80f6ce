import { z } from 'zod'
import { BearerAuth } from '../resources/shared/bearer-auth.js'
import { httpErrorOf } from '../resources/shared/server-resource.js'
import type { LocalActor } from '../services/federation/actors/actors.js'
import { ProgramData } from '../services/program-data.js'
import type { Services } from '../services/services.js'
import type { StartingServer } from './server.js'
import type { ServerActor, ServerData, TurnoutServer } from './server-types.js'

// These are strict, since a misspelt `visibility` would make a private post public.
const NewPost = z.strictObject({
  text: z.string(),
  visibility: z.enum(['public', 'unlisted', 'followers', 'direct']).optional(),
  summary: z.string().optional(),
  replyTo: z.string().optional(),
  attach: z
    .array(z.strictObject({ name: z.string(), bytes: z.instanceof(Uint8Array), alt: z.string().optional() }))
    .default([]),
})
const Change = z.strictObject({ text: z.string() })

/** The object that a program gets. Each member is one call to a service. */
export function serverApi({ url, close, services, issuer }: StartingServer): TurnoutServer {
  const auth = new BearerAuth(services.federation.actors, services.federation.tokens, issuer)
  return {
    url,
    close,
    async authenticate(request) {
      const found = await withHttpErrors(() => auth.check(request))
      return found && found !== 'invalid' ? { actor: found.name } : undefined
    },
    actor: (name) => actorApi(services, name),
    data: (name) => dataApi(services, name),
  }
}

function actorApi({ federation, authoring: { posts }, reading }: Services, name: string): ServerActor {
  const asActor = <T>(work: (actor: LocalActor) => Promise<T>): Promise<T> =>
    withHttpErrors(async () => work(await federation.actors.named(name)))
  return {
    async post(post) {
      const { attach, ...typed } = checked('post', NewPost, post)
      const files = attach.map(({ name, bytes, alt }) => ({
        label: name,
        length: bytes.length,
        read: () => [bytes],
        alt: () => alt,
      }))
      return (await asActor((actor) => posts.publish(actor, { ...typed, files }))).iri
    },
    async edit(iri, change) {
      await asActor((actor) => posts.edit(actor, checked('edit', z.string(), iri), checked('edit', Change, change)))
    },
    async delete(iri) {
      await asActor((actor) => posts.delete(actor, checked('delete', z.string(), iri)))
    },
    async onMention(handler) {
      if (typeof handler !== 'function') throw new TypeError('onMention() takes a function')
      await asActor((actor) => reading.mentions.subscribe(actor, handler))
    },
  }
}

function dataApi<Value>(services: Services, name: string): ServerData<Value> {
  const data = new ProgramData<Value>(services, name)
  return {
    get: (key) => withHttpErrors(() => data.get(key)),
    put: (key, value) => withHttpErrors(() => data.put(key, value)),
    delete: (key) => withHttpErrors(() => data.delete(key)),
    list: () => withHttpErrors(() => data.list()),
  }
}

/** A program's resources know nothing of a `Refusal`, and would answer each with 500. */
function withHttpErrors<T>(work: () => Promise<T>): Promise<T> {
  return work().catch((error: unknown) => Promise.reject(httpErrorOf(error) ?? error))
}

function checked<T>(method: string, schema: z.ZodType<T>, argument: unknown): T {
  const { success, data, error } = schema.safeParse(argument)
  if (success) return data
  const faults = error.issues.map(({ path, message }) => (path.length > 0 ? `${path.join('.')}: ${message}` : message))
  throw new TypeError(`${method}() cannot take that. ${faults.join('. ')}`)
}
