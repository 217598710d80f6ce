import { Refusal } from '../../refusal.js'
import { type AsObject, idOf, objectOf, typesOf, valuesOf } from '../vocabulary/document.js'
import { announce } from './announce.js'
import { accept, reject } from './answers.js'
import { block } from './block.js'
import { create } from './create.js'
import { deletion } from './delete.js'
import { dislike } from './dislike.js'
import { add, remove } from './featured.js'
import { flag } from './flag.js'
import { follow } from './follow.js'
import { like } from './like.js'
import { move } from './move.js'
import { quoteRequest } from './quote-request.js'
import type { ActivityRules } from './rules.js'
import { undoRules } from './undo.js'
import { update } from './update.js'

const RULES = new Map<string, ActivityRules>([
  ['Accept', accept],
  ['Add', add],
  ['Announce', announce],
  ['Block', block],
  ['Create', create],
  ['Delete', deletion],
  ['Dislike', dislike],
  ['Flag', flag],
  ['Follow', follow],
  ['Like', like],
  ['Move', move],
  ['QuoteRequest', quoteRequest],
  ['Reject', reject],
  ['Remove', remove],
  ['Undo', undoRules(rulesFor)],
  ['Update', update],
])

/** Any other activity is stored and delivered, and has no effect. */
export function rulesFor(type: string): ActivityRules {
  return RULES.get(type) ?? {}
}

/** The type that decides an activity's effects. Refuses an activity that lacks what that type needs. */
export function checkedType(activity: AsObject): string {
  const types = typesOf(activity)
  const type = types.find((name) => RULES.has(name)) ?? types[0]
  if (type === undefined) throw new Refusal('invalid', 'type is missing: say what this is, such as Note or Follow')
  for (const property of rulesFor(type).requires ?? []) {
    const { length } = valuesOf(activity[property])
    if (length === 0) throw new Refusal('invalid', `${property} is missing, and a ${type} needs one`)
    if (length > 1) throw new Refusal('invalid', `${property} has ${length} values: send one ${type} for each`)
    const embedded = objectOf(activity[property])
    if (embedded && idOf(embedded) === undefined && typesOf(embedded).length === 0) {
      throw new Refusal('invalid', `${property} has neither an id nor a type`)
    }
  }
  return type
}
