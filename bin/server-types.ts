// What `turnout/server` declares. It imports nothing of the services, so that a program needs none of their types.
import type { ResourceRequest, Server } from '../lib/index.js'

/**
 * What `startServer()` gives. Its methods refuse with an `HttpError`, which a resource sends as it is.
 * @example const club = server.actor('club')
 */
export interface TurnoutServer extends Server {
  /** The name of the actor whose bearer token or JWT came with the request, if the server accepts that. */
  authenticate(request: ResourceRequest): Promise<{ actor: string } | undefined>
  /** Acts as a local actor, who must exist by the time that a method is called. */
  actor(name: string): ServerActor
  /** A store of JSON values. `Value` is the program's own word for what it puts there, and is not checked. */
  data<Value = unknown>(name: string): ServerData<Value>
}

export interface ServerActor {
  /** Publishes plain text as `turnout post` does, and gives the post's IRI. */
  post(post: {
    text: string
    /** By default public, or for a reply that of its parent. */
    visibility?: 'public' | 'unlisted' | 'followers' | 'direct'
    /** A content warning. */
    summary?: string
    replyTo?: string
    /** `name` is what errors call the file. It is stored under a name that cannot be guessed. */
    attach?: { name: string; bytes: Uint8Array; alt?: string }[]
  }): Promise<string>
  /** Replaces a post's text. Its attachments and audience stay. */
  edit(iri: string, change: { text: string }): Promise<void>
  /** Deletes a post, and those of its uploads that nothing else of the actor uses. */
  delete(iri: string): Promise<void>
  /**
   * Calls `handler` for each reply, mention and direct message from the first registration on: in order, at least once,
   * and also for those that came while the program was down. `author` is an IRI, and `text` is plain.
   */
  onMention(
    handler: (post: { id: string; author: string; text: string; document: Record<string, unknown> }) => unknown,
  ): Promise<void>
}

export interface ServerData<Value> {
  get(key: string): Promise<{ value: Value; version: string } | undefined>
  /** Gives the new version. */
  put(key: string, value: Value): Promise<string>
  delete(key: string): Promise<void>
  /** Every entry, by key. */
  list(): Promise<{ key: string; value: Value; version: string }[]>
}
