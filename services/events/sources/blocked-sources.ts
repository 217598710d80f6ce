import { isIP } from 'node:net'
import type { Config } from '../../config/config.js'
import { isPublicAddress } from '../../net/addresses.js'
import { localPath } from '../calendars/names.js'
import { allSources, type Query } from '../query/query.js'
import { AllowList, webAddresses } from './allow-list.js'
import { feedsBehind } from './share-links.js'

type Settings = Pick<Config, 'root_iri' | 'events' | 'allow_private_addresses'>

/** Warns of the sources that the server is sure to refuse, though `turnout query` may have read them. It fetches nothing. */
export function blockedSourceWarnings(query: Query, settings: Settings): string[] {
  const allowed = new AllowList(settings.events.allow)
  return allSources(query).flatMap(({ from }, index) => {
    if (!(from instanceof URL) || !from.host || localPath(settings.root_iri, from)) return []
    const barred = `Source ${index + 1} will not be read`
    if (!webAddresses(feedsBehind(from)[0] ?? from).some((url) => allowed.allows(url)))
      return `${barred}: events.allow does not list it`
    const host = from.hostname.replace(/^\[|\]$/g, '')
    const isPrivate = isIP(host) ? !isPublicAddress(host) : host === 'localhost'
    if (!isPrivate || settings.allow_private_addresses) return []
    return `${barred}: its address is not public, and allow_private_addresses is off`
  })
}
