import type { Result } from '../../../services/events/result.js'
import { zoneLabel } from '../../../services/time/format-date.js'
import { findZone } from '../../../services/time/named-zones.js'
import { UTC } from '../../../services/time/zone.js'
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

/**
 * The zone in which a page shows these results: the configured one, or else the one that most events name.
 * `UTC` is the default, and what `--init-conf` writes, so it counts as not set. `Etc/UTC` does not.
 */
export function usualZone(configured: string, results: readonly Result[]): string {
  if (configured !== 'UTC') return configured
  const counts = new Map<string, number>()
  for (const { events } of results) {
    for (const { timeZone } of events) if (timeZone) counts.set(timeZone, (counts.get(timeZone) ?? 0) + 1)
  }
  // Many programs write UTC for any place.
  const isLocal = (name: string): boolean => (findZone(name) ?? UTC) !== UTC
  return [...counts].sort(([, one], [, other]) => other - one).find(([name]) => isLocal(name))?.[0] ?? configured
}
