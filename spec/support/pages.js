import { decodeHTML } from 'entities'
import { answerOf } from './actors.js'

export const BROWSER = 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8'

/** Asks for an address as a browser does. */
export const open = (url, headers) => answerOf(fetch(url, { headers: { accept: BROWSER, ...headers } }))

/** The text of some HTML. Whether a comma follows a weekday depends on Node's version of ICU, so it is dropped. */
export const words = (html) =>
  decodeHTML(html.replace(/<[^>]*>/g, ' ').replace(/\s+/g, ' '))
    .replace(/\b(\w{3,6}day|Mon|Tue|Wed|Thu|Fri|Sat|Sun),(?= \d)/g, '$1')
    .trim()

/** The text of each match's first group. */
export const all = (html, pattern) => [...html.matchAll(pattern)].map(([, inner]) => words(inner))
export const shown = async (url, headers) => all((await open(url, headers)).text, /<main.*?>(.*)<\/main>/gs)[0]
export const property = (html, name) => all(html, new RegExp(`property="og:${name}" content="(.*?)"`, 'g'))[0]
/** The titles in a page's agenda. */
export const listed = async (url, headers) => all((await open(url, headers)).text, /<h4>\s*<\w+[^>]*>(.*?)</gs)
/** Where the first link with this text leads. */
export const hrefOf = (html, text) =>
  [...html.matchAll(/<a [^>]*?href="(.*?)"[^>]*>(.*?)<\/a>/gs)]
    .filter(([, , inner]) => words(inner) === text)
    .map(([, href]) => decodeHTML(href))[0]
