// What the peers do by hand.
import { Negotiator } from '../../peers/frameworks.js'

const TYPES = ['application/json', 'text/html']

export const negotiate = (accept) => new Negotiator({ headers: { accept } }).mediaType(TYPES)
export const tagOf = (item, type) => (type === TYPES[0] ? `"${item.version}"` : `"${item.version}-html"`)
export const isCached = (field, tag) =>
  field !== undefined && (field === '*' || field.split(',').some((listed) => listed.trim().replace(/^W\//, '') === tag))
