import type { LocalActor } from '../../federation/actors/actors.js'
import { hasType } from '../../federation/vocabulary/document.js'

/** Mobilizon's people follow only a Group (resolvers/group.ex), and its servers an Application (relay.ex). */
export function actorTypeWarnings(actor: LocalActor | undefined): string[] {
  if (!actor || hasType(actor.profile, 'Group', 'Application')) return []
  const remedy = `\`turnout actor edit ${actor.name} --type Group\``
  return [`People on Mobilizon cannot follow ${actor.name}, since it is no Group. To change that, run ${remedy}`]
}
