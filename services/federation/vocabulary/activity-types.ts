import { type AsObject, hasType } from './document.js'

/** The Activity Vocabulary's, without Question: the fediverse posts a poll as an object. */
const ACTIVITY_TYPES =
  `Accept Activity Add Announce Arrive Block Create Delete Dislike Flag Follow Ignore IntransitiveActivity
  Invite Join Leave Like Listen Move Offer Read Reject Remove TentativeAccept TentativeReject Travel Undo Update View`.split(
    /\s+/,
  )

export const ACTOR_TYPES = ['Person', 'Service', 'Group', 'Organization', 'Application']

const OBJECT_TYPES = 'Article Audio Document Event Image Note Page Place Profile Question Relationship Video'.split(' ')

/** An extension's activity, such as EmojiReact, is known by its having an `object`. A Note with one is still a Note. */
export function isActivity(document: AsObject): boolean {
  return hasType(document, ...ACTIVITY_TYPES) || (document.object != null && !hasType(document, ...OBJECT_TYPES))
}
