import { attribute, element } from '../../markup/tree.js'
import { mistake } from '../problems.js'
import type { Rules } from '../site.js'

export const CALENDAR_RULES: Rules = {
  /** A frame with the calendar's own page, which is current without a new build. */
  calendar: (call, _, site) => {
    const [name, max] = [attribute(call, 'name'), attribute(call, 'max')]
    // Without a name it is some other element, in an XML document.
    if (!name) return undefined
    if (max !== undefined && !/^[1-9]\d?$/.test(max))
      throw mistake(call.at, `max must be a number from 1 to 99, not "${max}"`)
    const { calendarsUrl } = site.options
    if (calendarsUrl === undefined) {
      site.problems.warn(call.at, 'a <calendar> shows only in a site that is published with `turnout site publish`')
      return []
    }
    const src = `${calendarsUrl}${encodeURIComponent(name)}.html?embed${max ? `&next=${max}` : ''}`
    const height = attribute(call, 'height') ?? '600'
    return [element('iframe', { class: 'calendar', src, title: name, width: '100%', height, style: 'border:0' }, ' ')]
  },
}
