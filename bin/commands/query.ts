import { pathToFileURL } from 'node:url'
import { type Command, Option } from 'commander'
import type { Result } from '../../services/events/result.js'
import type { FormatName } from '../../services/events/writers/index.js'
import { escapeControls, printableText } from '../../services/text/control-characters.js'
import { printWarning } from '../output.js'
import { preload } from '../preload.js'
import { configOf } from './context.js'

const FLAGS = [
  { flag: 'rss', format: 'rss', prints: 'Event-RSS' },
  { flag: 'ical', format: 'ical', prints: 'iCalendar' },
  { flag: 'json', format: 'json', prints: 'JSON' },
  { flag: 'xtmpl', format: 'xml', prints: "the query's template, filled in" },
  { flag: 'debug', format: 'debug', prints: 'how each source fared' },
] as const

const CLEAR_LINE = '\r\x1b[K'

export function addQueryCommands(program: Command): void {
  const command = program
    .command('query')
    .description('run an event query, with no server and no data folder')
    .argument('<file-or-url>', 'the query; or one feed or calendar, for all its events')
    .addHelpText('after', "\nWith no format, it prints an agenda on a terminal, and elsewhere the query's type or RSS.")
    .action((place: string, options: Record<string, boolean>) =>
      runQuery(command, place, FLAGS.find(({ flag }) => options[flag])?.format),
    )
  for (const { flag, prints } of FLAGS) {
    const others = FLAGS.map((other) => other.flag).filter((other) => other !== flag)
    command.addOption(new Option(`--${flag}`, `print ${prints}`).conflicts(others))
  }
}

async function runQuery(command: Command, place: string, asked: FormatName | undefined): Promise<void> {
  const { config } = await configOf(command)
  preload('./wiring/standalone.js')
  const { openStandalone } = await import('../wiring/standalone.js')
  const { FORMATS } = await import('../../services/events/writers/index.js')
  const address = (/^(https?|webcals?|file):/i.test(place) && URL.parse(place)) || pathToFileURL(place)
  const { standalone, close } = openStandalone(config, address)
  const showsProgress = process.stderr.isTTY
  try {
    const query = await standalone.load(address)
    const result = await standalone.run(query, showsProgress ? showProgress : undefined).finally(() => {
      if (showsProgress) process.stderr.write(CLEAR_LINE)
    })
    const own = query.format === 'html' ? undefined : query.format
    const format = asked ?? (process.stdout.isTTY ? 'agenda' : (own ?? 'rss'))
    process.stdout.write(safeToShow(await FORMATS[format].write(result, { template: query.template }), format))
    if (format !== 'debug') warn(result)
  } finally {
    await close()
  }
}

/** A file gets the bytes that a subscriber would. */
function safeToShow(output: Buffer, format: FormatName): Buffer | string {
  if (format === 'json') return escapeControls(output.toString())
  return process.stdout.isTTY ? printableText(output.toString()) : output
}

function showProgress(read: number, total: number): void {
  process.stderr.write(`${CLEAR_LINE}Reading sources: ${read} of ${total}`)
}

function warn({ sources }: Result): void {
  for (const { title, error, warnings } of sources) {
    for (const text of error ? [error, ...warnings] : warnings) printWarning(`${title}: ${text}`)
  }
}
