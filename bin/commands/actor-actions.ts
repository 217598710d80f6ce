import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { AttachedFile } from '../../services/authoring/attachments.js'
import type { TypedProfile } from '../../services/authoring/profiles.js'
import type { InboxPolicy, LocalActor } from '../../services/federation/actors/actors.js'
import { type AsObject, withContext } from '../../services/federation/vocabulary/document.js'
import { readDocument } from '../../services/federation/vocabulary/read-document.js'
import { toTurtle } from '../../services/federation/vocabulary/turtle.js'
import { fileRefusal } from '../../services/file-refusal.js'
import { Refusal, refusalIn } from '../../services/refusal.js'
import type { Services } from '../../services/services.js'
import { importActor } from '../../services/taps/import-actor.js'
import { escapeControls } from '../../services/text/control-characters.js'
import { decodeText } from '../../services/text/decode.js'
import { print, printJson, printNotice } from '../output.js'
import { attachedFile } from './attachments.js'

export interface ActorOptions extends Omit<TypedProfile, 'icon' | 'image'> {
  icon?: string
  image?: string
  file?: string
}

export async function createActor(services: Services, name: string, options: ActorOptions): Promise<void> {
  const { iris } = services.federation
  const actor = await services.authoring.profiles.create(name, await typedProfile(options))
  print(`Created ${actor.name}@${iris.host} at ${actor.iri}\n${describePolicy(actor.name, actor.inboxPolicy)}`)
}

export async function showActor(
  { federation }: Services,
  name: string,
  { turtle }: { turtle?: boolean },
): Promise<void> {
  const profile = federation.profiles.document(await federation.actors.named(name))
  if (turtle) print(escapeControls((await toTurtle(profile)).trimEnd()))
  else printJson(withContext(profile))
}

export async function editActor(services: Services, name: string, options: ActorOptions): Promise<void> {
  const actor = await services.federation.actors.named(name)
  if (Object.keys(options).length === 0)
    throw new Refusal('invalid', 'Say what to change: see `turnout actor edit --help`')
  const whole = options.file === undefined ? undefined : await readProfile(options.file, actor)
  await services.authoring.profiles.edit(actor, await typedProfile(options), whole)
  print(`Updated ${actor.iri}`)
  if (options.inbox) print(describePolicy(actor.name, options.inbox))
}

function describePolicy(name: string, policy: InboxPolicy): string {
  if (policy === 'open') return 'Inbox policy: open. Anyone may mention, answer, like and boost it.'
  const remedy = `To hear from anyone: turnout actor edit ${name} --inbox open`
  return `Inbox policy: followers. Only its followers and those it follows may mention, answer, like or boost it. ${remedy}`
}

async function typedProfile({ icon, image, ...typed }: ActorOptions): Promise<TypedProfile> {
  return { ...typed, icon: await picture(icon), image: await picture(image) }
}

async function picture(path: string | undefined): Promise<AttachedFile | '' | undefined> {
  return path === undefined || path === '' ? path : attachedFile(path)
}

async function readProfile(file: string, actor: LocalActor): Promise<AsObject> {
  const bytes = await readFile(file).catch((error) => Promise.reject(fileRefusal(error, `Cannot read ${file}`)))
  const text = decodeText(bytes).trimStart()
  const isXml = /^<(\?xml|!|rdf:RDF)/.test(text)
  const type = /^(\{|\[\s*\{)/.test(text) ? 'application/ld+json' : isXml ? 'application/rdf+xml' : 'text/turtle'
  try {
    return await readDocument(isXml ? bytes : Buffer.from(text), type, { base: actor.iri, from: 'client' })
  } catch (error) {
    throw refusalIn(file, error)
  }
}

export async function importTapsActor(
  { config, clock, federation: { iris, actors } }: Services,
  folder: string,
): Promise<void> {
  const { actor, history } = await importActor({ config, clock, iris, actors }, folder)
  const { objects, activities, followers, following, unread } = history
  const counts = Object.entries({ objects, activities, followers, following })
  print(`Imported ${actor.iri}, with its key ${actor.keyId}`)
  print(counts.map(([name, { length }]) => `${name}: ${length}`).join(', '))
  for (const { path, problem } of unread) print(`Not read: ${join(folder, path)}: ${problem}`)
  printNotice(`Tokens are not carried over: make one with \`turnout token add ${actor.name} NAME\``)
}
