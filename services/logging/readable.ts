import { printableLine } from '../text/control-characters.js'

interface LoggedError {
  type: string
  message: string
  stack?: string
  cause?: LoggedError
}

interface Entry {
  time: string
  level: string
  msg?: string
  err?: LoggedError
}

/** A line of the JSON log, as a person at a terminal wants it. */
export function readable(line: string): string {
  const { time, level, msg = '', err, ...details }: Entry = JSON.parse(line)
  const clock = new Date(time).toTimeString().slice(0, 8)
  const pairs = Object.entries(details).map(([key, value]) => `${key}=${quoted(value)}`)
  const lines = [[clock, level.toUpperCase().padEnd(5), msg, ...pairs].join(' ')]
  for (let error = err; error; error = error.cause) {
    const text = `${error === err ? '' : 'Caused by '}${error.stack ?? `${error.type}: ${error.message}`}`
    lines.push(...text.split('\n').map((part) => `    ${part}`))
  }
  return lines.map((text) => `${printableLine(text)}\n`).join('')
}

function quoted(value: unknown): string {
  return typeof value === 'string' && /^[^\s"=]+$/.test(value) ? value : JSON.stringify(value)
}
