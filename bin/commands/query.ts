import { pathToFileURL } from 'node:url'
import { type Command, Option } from 'commander'
import { FORMAT_LIST } from '../../services/events/formats.js'
import { allSources } from '../../services/events/query/query.js'
import type { Result } from '../../services/events/result.js'
import type { WRITERS } from '../../services/events/writers/index.js'
import { proxyWarning } from '../../services/net/proxy-warning.js'
import { escapeControls, printableText } from '../../services/text/control-characters.js'
import { printWarning } from '../output.js'
import { preload } from '../preload.js'
import { configOf } from './context.js'

type Output = keyof typeof WRITERS

const FLAGS = FORMAT_LIST.flatMap(([format, { flag }]) =>
  flag && format !== 'html' ? { format, flag: flag.name, prints: flag.prints } : [],
)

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

async function runQuery(command: Command, place: string, asked: Output | undefined): Promise<void> {
  const { config } = await configOf(command)
  preload('./wiring/standalone.js')
  const { openStandalone } = await import('../wiring/standalone.js')
  const { WRITERS: writers } = await import('../../services/events/writers/index.js')
  const address = (/^(https?|webcals?|file):/i.test(place) && URL.parse(place)) || pathToFileURL(place)
  const { prepare, runner, close } = openStandalone(config, address)
  try {
    const prepared = await prepare()
    const { query } = prepared
    const proxy = proxyWarning()
    if (proxy && allSources(query).some(({ from }) => from instanceof URL && from.protocol !== 'file:'))
      printWarning(proxy)
    const progress = showProgress(allSources(query).filter(({ from }) => from instanceof URL).length)
    const { result } = await runner.run(prepared, { onLoaded: progress?.advance }).finally(progress?.clear)
    const own = query.format === 'html' ? undefined : query.format
    const format = asked ?? (process.stdout.isTTY ? 'agenda' : (own ?? 'rss'))
    process.stdout.write(safeToShow(await writers[format](result, query), format))
    if (format !== 'debug') warn(result)
  } finally {
    await close()
  }
}

/** A file gets the bytes that a subscriber would. */
function safeToShow(output: Buffer, format: Output): Buffer | string {
  if (format === 'json') return escapeControls(output.toString())
  return process.stdout.isTTY ? printableText(output.toString()) : output
}

/** Counts the sources on a terminal. */
function showProgress(total: number): { advance(): void; clear(): void } | undefined {
  if (!process.stderr.isTTY) return undefined
  let read = 0
  const advance = (): void => void process.stderr.write(`${CLEAR_LINE}Reading sources: ${read++} of ${total}`)
  advance()
  return { advance, clear: () => process.stderr.write(CLEAR_LINE) }
}

function warn({ sources }: Result): void {
  for (const { title, error, warnings } of sources) {
    for (const text of error ? [error, ...warnings] : warnings) printWarning(`${title}: ${text}`)
  }
}
