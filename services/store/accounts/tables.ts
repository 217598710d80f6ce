export interface AccountsTables {
  /** The replies that an actor has taken out of its threads. Both columns are IRIs. */
  hidden_replies: { actor: string; reply: string }
  /** How far a program has handled an actor's inbox. `actor` is an IRI, and `position` a `seq` of `collection_items`. */
  mention_cursors: { actor: string; position: number }
  /** What programs store. `value` is JSON, and `version` is new with each write. */
  program_data: { name: string; key: string; version: string; value: string }
}
