import { readFile } from 'node:fs/promises'
import type { InboxPolicy, LocalActor } from '../../services/federation/actors/actors.js'
import { checkProfile } from '../../services/federation/actors/profile-document.js'
import { ACTOR_TYPES } from '../../services/federation/vocabulary/activity-types.js'
import { type AsObject, withContext } from '../../services/federation/vocabulary/document.js'
import { readDocument } from '../../services/federation/vocabulary/read-document.js'
import { toTurtle } from '../../services/federation/vocabulary/turtle.js'
import { fileRefusal } from '../../services/file-refusal.js'
import { toHtml, tokenize } from '../../services/markup/text-to-html.js'
import { Refusal, refusalIn } from '../../services/refusal.js'
import { escapeControls } from '../../services/text/control-characters.js'
import { decodeText } from '../../services/text/decode.js'
import { print, printJson } from '../output.js'
import type { Services } from '../wiring/services.js'
import { withAttachments } from './attachments.js'

export interface ActorOptions {
  name?: string
  summary?: string
  type?: string
  icon?: string
  image?: string
  manuallyApprovesFollowers?: boolean
  inbox?: InboxPolicy
  file?: string
}

export async function createActor(services: Services, name: string, options: ActorOptions): Promise<void> {
  const { actors, iris } = services.federation
  const actor = await withProperties(services, name, options, (profile) =>
    actors.create({ name, profile, inboxPolicy: options.inbox }),
  )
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
  const { actors, profiles } = services.federation
  const actor = await actors.named(name)
  if (Object.keys(options).length === 0)
    throw new Refusal('invalid', 'Say what to change: see `turnout actor edit --help`')
  const whole = options.file === undefined ? undefined : await readProfile(options.file, actor)
  await withProperties(services, actor.name, options, (properties) =>
    whole ? profiles.replace(actor, { ...whole, ...properties }) : profiles.edit(actor, properties),
  )
  if (options.inbox) await profiles.setInboxPolicy(actor, options.inbox)
  print(`Updated ${actor.iri}`)
  if (options.inbox) print(describePolicy(actor.name, options.inbox))
}

function describePolicy(name: string, policy: InboxPolicy): string {
  if (policy === 'open') return 'Inbox policy: open. Anyone may mention, answer, like and boost it.'
  const remedy = `To hear from anyone: turnout actor edit ${name} --inbox open`
  return `Inbox policy: followers. Only its followers and those it follows may mention, answer, like or boost it. ${remedy}`
}

/** Hands `use` the properties that the flags set. An empty value is `null`, which removes one. */
function withProperties<T>(
  services: Services,
  owner: string,
  options: ActorOptions,
  use: (properties: AsObject) => Promise<T>,
): Promise<T> {
  const { name, summary, type, icon, image, manuallyApprovesFollowers } = options
  const typed = {
    name,
    summary: summary && toHtml(tokenize(summary)),
    type: ACTOR_TYPES.find((known) => known.toLowerCase() === type?.toLowerCase()) ?? type,
    icon,
    image,
    manuallyApprovesFollowers,
  }
  const given = Object.entries(typed).filter(([, value]) => value !== undefined)
  const properties: AsObject = Object.fromEntries(given.map(([key, value]) => [key, value === '' ? null : value]))
  checkProfile(properties)
  const pictures = Object.entries({ icon, image }).flatMap(([key, path]) =>
    path ? [{ key, path, imageOnly: true }] : [],
  )
  return withAttachments(services, { name: owner }, pictures, (stored) =>
    use({ ...properties, ...Object.fromEntries(pictures.map(({ key }, index) => [key, stored[index]])) }),
  )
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
