import type { Command } from 'commander'
import type { Services } from '../../services/services.js'
import { print } from '../output.js'
import { POST_ADDRESS, withServices } from './context.js'

const VERBS = [
  { verb: 'like', does: 'like a post', done: 'Liked', undone: 'Took back the like of' },
  { verb: 'boost', does: 'share a public post with the followers', done: 'Boosted', undone: 'Took back the boost of' },
  { verb: 'pin', does: "pin one of the actor's posts to its profile", done: 'Pinned', undone: 'Unpinned' },
  {
    verb: 'hide',
    does: "take a reply, and those below it, out of the actor's threads",
    done: 'Hid',
    undone: 'No longer hiding',
  },
] as const

export function addReactionCommands(program: Command): void {
  for (const { verb, does, done, undone } of VERBS) {
    const run = async (
      services: Services,
      name: string,
      reference: string,
      { undo }: { undo?: boolean },
    ): Promise<void> => {
      const { reactions, moderation } = services.authoring
      const actor = await services.federation.actors.named(name)
      const iri = await (verb === 'hide'
        ? moderation[undo ? 'unhide' : 'hide'](actor, reference)
        : reactions[undo ? (`un${verb}` as const) : verb](actor, reference))
      print(`${undo ? undone : done} ${iri}`)
    }
    program
      .command(verb)
      .description(does)
      .argument('<actor>', 'the local actor')
      .argument('<iri>', POST_ADDRESS)
      .option('--undo', 'take it back')
      .action(withServices(run))
  }
}
