import { zoneLabel } from '../../../services/time/format-date.js'
import type { Values } from '../rendering/fill.js'

/** ICU still lists these cities under the names that they had when it first knew them. */
const RENAMED = new Map([
  ['America/Godthab', 'America/Nuuk'],
  ['Asia/Calcutta', 'Asia/Kolkata'],
  ['Asia/Katmandu', 'Asia/Kathmandu'],
  ['Asia/Rangoon', 'Asia/Yangon'],
  ['Asia/Saigon', 'Asia/Ho_Chi_Minh'],
  ['Europe/Kiev', 'Europe/Kyiv'],
])

/** The zones that a reader can choose from. */
export function zoneChoices(current: string): Values[] {
  const listed = Intl.supportedValuesOf('timeZone').map((name) => RENAMED.get(name) ?? name)
  const names = new Set(['UTC', ...[current, ...listed].sort()])
  return [...names].map((name) => ({ zone: { name, label: zoneLabel(name), current: name === current } }))
}
