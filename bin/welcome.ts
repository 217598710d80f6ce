import type { Config } from '../services/config/config.js'
import type { Services } from '../services/services.js'
import { FIRST_ACTOR } from '../services/store/first-actor.js'

const NAME = FIRST_ACTOR.name

/**
 * On a server that never had an actor, creates one, and gives the commands to try with it. That is for a trial on
 * one's own machine only: elsewhere the name would be taken for good, and the token would end up in a log.
 */
export async function welcome({ federation, config }: Services): Promise<string | undefined> {
  if (!isTrial(config)) return undefined
  const { actors, tokens, iris } = federation
  if ((await actors.findEvenDeleted(NAME)) || (await actors.list()).length > 0) return undefined
  const actor = await actors.create({ name: NAME, inboxPolicy: FIRST_ACTOR.inboxPolicy })
  const token = await tokens.add(actor, FIRST_ACTOR.token)
  const authorization = `-H 'Authorization: Bearer ${token}'`
  const photo = `${iris.uploads(NAME)}/photo.jpg`
  const note = {
    type: 'Note',
    to: 'as:Public',
    content: 'Hello!',
    attachment: { type: 'Image', mediaType: 'image/jpeg', url: photo },
  }
  return `
Created the actor ${NAME}@${iris.host}, with an open inbox. Its token is shown only this once.

Find it:
  curl '${new URL(`/.well-known/webfinger?resource=acct:${NAME}@${iris.host}`, iris.root)}'
Upload a photo of yours:
  curl -T photo.jpg ${authorization} ${photo}
Post a note that carries it, and read it back:
  curl -i ${authorization} -H 'Content-Type: application/activity+json' \\
    -d '${JSON.stringify(note)}' \\
    ${actor.iri}/outbox
  curl '${actor.iri}/outbox?page=first'
Merge feeds and calendars (put in addresses of your own; rtype is rss, ical or json):
  curl -G ${config.root_iri}events -d rtype=json --data-urlencode source=FEED_URL --data-urlencode source=ICS_URL
`
}

/** Whether the root is the default one, and only this machine can connect. */
function isTrial({ root_iri, http, https }: Config): boolean {
  if (!http || https) return false
  return (
    root_iri === new URL(`http://localhost:${http.port}/`).href && ['localhost', '127.0.0.1', '::1'].includes(http.host)
  )
}
