import { printableLine } from '../../text/control-characters.js'
import type { Result, SourceReport } from '../result.js'
import { writeEach } from './output.js'

export function writeDebug({ sources }: Result): Promise<Buffer> {
  return writeEach('', sources, report)
}

function report({ title, state, events, warnings, error }: SourceReport): string {
  const lines = [
    `${title}: ${state}, ${events} ${events === 1 ? 'event' : 'events'}`,
    ...(error ? [`  error: ${error}`] : []),
    ...warnings.map((warning) => `  warning: ${warning}`),
  ]
  return `${lines.map(printableLine).join('\n')}\n`
}
