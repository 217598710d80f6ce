import { type AsObject, hasType } from './document.js'

/** The Activity Vocabulary's, without Question: the fediverse posts a poll as an object. */
const ACTIVITY_TYPES =
  `Accept Activity Add Announce Arrive Block Create Delete Dislike Flag Follow Ignore IntransitiveActivity
  Invite Join Leave Like Listen Move Offer Read Reject Remove TentativeAccept TentativeReject Travel Undo Update View`.split(
    /\s+/,
  )

export const ACTOR_TYPES = ['Person', 'Service', 'Group', 'Organization', 'Application']

/** An extension's activity, such as EmojiReact, is known by its having an `object`. A Relationship has one too. */
export function isActivity(document: AsObject): boolean {
  return hasType(document, ...ACTIVITY_TYPES) || (document.object != null && !hasType(document, 'Relationship'))
}
