import { buffer } from 'node:stream/consumers'
import { type Command, Option } from 'commander'
import { countedChunks } from '../../services/counted-chunks.js'
import type { TypedNote } from '../../services/federation/outbox/composer.js'
import { Refusal } from '../../services/refusal.js'
import type { Services } from '../../services/services.js'
import { print, printNotice } from '../output.js'
import { attachedFile } from './attachments.js'
import { collect, POST_ADDRESS, withServices } from './context.js'

interface PostOptions extends Omit<TypedNote, 'text'> {
  attach?: string[]
  alt?: string[]
}

export function addPostCommands(program: Command): void {
  program
    .command('post')
    .description('publish a note, and print its IRI')
    .argument('<actor>', 'who posts')
    .argument('<text>', 'plain text, in which addresses, @name@host and #hashtags become links; - is standard input')
    .option('--attach <file>', 'attach an image, a video, a sound or a PDF; may be repeated', collect)
    .option('--alt <text>', 'describe an attachment: the first --alt is for the first --attach, and so on', collect)
    .option('--summary <text>', 'a content warning')
    .option('--language <tag>', "its language, such as de (default: the actor's)")
    .option('--reply-to <iri>', 'the post that this answers; its author is mentioned')
    .addOption(
      new Option(
        '--visibility <level>',
        'who may read it (default: public, or for a reply that of its parent)',
      ).choices(['public', 'unlisted', 'followers', 'direct']),
    )
    .action(withServices(post))
  program
    .command('edit')
    .description("replace a post's text; its attachments and audience stay")
    .argument('<actor>', 'whose post it is')
    .argument('<iri>', POST_ADDRESS)
    .argument('<text>', 'plain text, as for `post`; - is standard input')
    .action(withServices(edit))
  program
    .command('delete')
    .description('delete a post, and those of its uploads that nothing else of the actor uses')
    .argument('<actor>', 'whose post it is')
    .argument('<iri>', POST_ADDRESS)
    .option('--keep-media', 'keep its uploads')
    .action(withServices(remove))
}

async function post(services: Services, name: string, typed: string, options: PostOptions): Promise<void> {
  const { attach = [], alt = [], ...settings } = options
  const actor = await services.federation.actors.named(name)
  if (alt.length > attach.length)
    throw new Refusal('invalid', 'Each --alt describes an --attach, and there are too few of those')
  const text = await textOf(services, typed)
  const files = await Promise.all(attach.map((path, index) => attachedFile(path, alt[index])))
  const { iri, unknown } = await services.authoring.posts.publish(actor, { ...settings, text, files })
  noteUnknown(unknown)
  if (files.length > 4) printNotice(`turnout: Mastodon shows only the first 4 of these ${files.length} attachments`)
  print(iri)
}

async function edit(services: Services, name: string, reference: string, typed: string): Promise<void> {
  const actor = await services.federation.actors.named(name)
  const text = await textOf(services, typed)
  const { iri, unknown, unaddressed } = await services.authoring.posts.edit(actor, reference, { text })
  noteUnknown(unknown)
  for (const handle of unaddressed)
    printNotice(`turnout: ${handle} is not added to the audience, and may not be notified`)
  print(`Edited ${iri}`)
}

async function remove(
  services: Services,
  name: string,
  reference: string,
  options: { keepMedia?: boolean },
): Promise<void> {
  const actor = await services.federation.actors.named(name)
  const { iri, files } = await services.authoring.posts.delete(actor, reference, options)
  print(`Deleted ${iri}`)
  for (const file of files) print(`Deleted its upload ${file}`)
}

function noteUnknown(handles: string[]): void {
  for (const handle of handles) printNotice(`turnout: ${handle} cannot be found, so it stays text and is not notified`)
}

/** `-` stands for standard input. */
async function textOf({ config }: Services, typed: string): Promise<string> {
  if (typed !== '-') return typed
  const limit = config.limits.document_bytes
  const checkSize = (size: number): void => {
    if (size > limit) throw new Refusal('too-large', `The text has more than ${limit} bytes (limits.document_bytes)`)
  }
  const { decodeText } = await import('../../services/text/decode.js')
  return decodeText(await buffer(countedChunks(process.stdin, checkSize)))
}
