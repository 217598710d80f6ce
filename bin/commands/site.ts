import { statSync } from 'node:fs'
import { dirname, relative, resolve, sep } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { type Command, InvalidArgumentError, Option } from 'commander'
import { errorCode } from '../../services/error-code.js'
import { Refusal } from '../../services/refusal.js'
import type { Services } from '../../services/services.js'
import type { BuildOptions } from '../../services/sites/options.js'
import type { Problem } from '../../services/sites/problems.js'
import { print, printNotice, printWarning } from '../output.js'
import { preload } from '../preload.js'
import { collect, withServices } from './context.js'

interface SourceFlags {
  tmpl?: string[]
  mods?: string[]
  lang?: string
  defaultLang?: string
  def?: string[]
  publishOnly?: string
  package?: string[]
  plugin?: string[]
}

interface BuildFlags extends SourceFlags {
  output: string
  siteUrl?: string
  local?: boolean
  only?: string
  clean?: boolean
}

const STARTER = fileURLToPath(new URL('../../../resources/sites/starter', import.meta.url))
const DEFAULT_OUTPUT = 'stog-output'
/** Stog's flags for its cache and its messages. Makefiles still give them. */
const IGNORED_FLAGS = ['--nocache', '--depcut', '-v', '--verbose <level>', '-D']
/** Shells keep higher statuses for themselves. */
const MAX_STATUS = 125

export function addSiteCommands(program: Command): void {
  const site = program.command('site').description('start, build, preview and publish a web site')
  site.command('init').description('write a starter site').argument('<dir>', 'a folder for it').action(init)

  const build = site
    .command('build')
    .description('build a site as static files, with no server and no data folder')
    .argument('<dir...>', 'the sources; several folders are merged')
    .option('-d, --output <dir>', 'the output folder', DEFAULT_OUTPUT)
    .option('--site-url <url>', 'the address that the site will have')
    .option('--local', 'make links that work when the files are opened from disk')
    .option('--only <document>', 'write only this document')
    .addOption(new Option('--clean', 'remove what an earlier build wrote and this one does not').conflicts('only'))
    .action(runBuild)
  addSourceFlags(build)
  for (const flags of IGNORED_FLAGS) build.addOption(new Option(flags).hideHelp())

  const preview = site
    .command('preview')
    .description('serve a site on this machine, and reload the browser at each change')
    .argument('<dir>', 'the sources')
    .option('--port <number>', 'the port to listen on', portNumber, 8000)
    .action(runPreview)
  addSourceFlags(preview)

  site
    .command('publish <actor> <dir>')
    .description("publish a site under an actor, whose followers get the site's posts")
    .option('--dry-run', 'say what would change and what followers would get, and change nothing')
    .option('--force', 'replace stored sources that were edited elsewhere')
    .action(withServices(publish))
  site.command('pull <actor> <dir>').description("write a site's stored sources to a folder").action(withServices(pull))
  site
    .command('delete <actor>')
    .description('take a site down, with its sources and posts')
    .action(withServices(remove))
}

function addSourceFlags(command: Command): void {
  command
    .option('--tmpl <dir>', 'a folder of templates, searched first', collect)
    .option('--mods <dir>', 'a folder of modules, searched first', collect)
    .option('--lang <language>', 'build this language, into files that end in its name', languageName)
    .option('--default-lang <language>', 'the language of dates: en or fr')
    .option('--def <name:xml>', 'define a name for every document', collect)
    .option('--publish-only <filter>', 'build only the documents that match')
    .option('--package <names>', 'turn plugins on, such as writing,sitemap', collect)
    .addOption(new Option('--plugin <file>').argParser(collect).hideHelp())
}

function portNumber(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535) throw new InvalidArgumentError('Give a number up to 65535.')
  return Number(text)
}

function languageName(text: string): string {
  if (!/^[\w-]+$/.test(text)) throw new InvalidArgumentError('Give a name such as fr.')
  return text
}

function optionsOf(flags: SourceFlags): BuildOptions {
  return {
    templateFolders: flags.tmpl?.map((folder) => resolve(folder)),
    moduleFolders: flags.mods?.map((folder) => resolve(folder)),
    language: flags.lang,
    defaultLanguage: flags.defaultLang,
    definitions: flags.def,
    publishOnly: flags.publishOnly,
    packages: [...(flags.package ?? []), ...(flags.plugin ?? [])],
  }
}

/** Prints the problems, and gives the number of errors. */
function report(problems: readonly Problem[]): number {
  const errors = problems.filter(({ severity }) => severity === 'error')
  for (const { severity, message } of problems) if (severity === 'warning') printWarning(message)
  for (const { message } of errors) printNotice(`turnout: ${message}`)
  return errors.length
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`
}

async function init(folder: string): Promise<void> {
  const { writeStarter } = await import('../../services/sites/starter.js')
  writeStarter(STARTER, folder, Date.now())
  print(`Wrote a site in ${folder}. To see it, run: turnout site preview ${folder}`)
}

async function runBuild(places: string[], flags: BuildFlags): Promise<void> {
  preload('../services/sites/build.js')
  const { buildSite } = await import('../../services/sites/build.js')
  const { folderTree, isWithin, writeSite } = await import('../../services/sites/folder.js')
  const [first = '.'] = places
  // Files in the place of folders are compiled alone.
  const areFiles = places.every((place) => statSync(place, { throwIfNoEntry: false })?.isFile())
  const root = isWithin(resolve(first), resolve()) ? '.' : dirname(first)
  const files = areFiles ? places.map((place) => relative(root, place).replaceAll(sep, '/')) : undefined
  if (files?.some((file) => file.startsWith('../'))) throw new Refusal('invalid', 'Give files of one folder')
  const trees = (files ? [root] : places).map((folder) => folderTree(folder, flags.output))
  const siteUrl = flags.local ? pathToFileURL(flags.output).href : flags.siteUrl
  const site = buildSite(trees, { ...optionsOf(flags), siteUrl, only: flags.only, files })
  const roots = trees.map((tree) => tree.root)
  const unwritten = writeSite(site, flags.output, { roots, clean: flags.clean, language: flags.lang })
  const errors = report([...site.problems, ...unwritten])
  const written = `Wrote ${counted(site.files.size - unwritten.length, 'file')} to ${flags.output}`
  print(errors > 0 ? `${written}, with ${counted(errors, 'error')}` : written)
  process.exitCode = Math.min(errors, MAX_STATUS)
}

async function runPreview(folder: string, flags: SourceFlags & { port: number }): Promise<void> {
  const { folderTree } = await import('../../services/sites/folder.js')
  const { SitePreview } = await import('../../services/sites/preview.js')
  const { previewApplication } = await import('../../resources/sites/preview.js')
  const preview = new SitePreview(folderTree(folder, DEFAULT_OUTPUT), ({ problems }) => report(problems))
  const { port } = flags
  const { url } = await previewApplication(preview)
    .listen({ port, host: 'localhost' })
    .catch((error: unknown) => {
      const cause = { EADDRINUSE: 'is in use', EACCES: 'needs privileges' }[errorCode(error) ?? '']
      throw cause ? new Refusal('conflict', `Port ${port} ${cause}`, { hint: 'choose another with --port' }) : error
    })
  preview.start({ ...optionsOf(flags), siteUrl: url.replace(/\/$/, '') })
  print(`The preview is at ${url} until you press Ctrl-C`)
}

async function publish(
  { federation, sites }: Services,
  name: string,
  folder: string,
  { dryRun, force }: { dryRun?: boolean; force?: boolean },
): Promise<void> {
  const { lastSeen, readFolder, recordSeen } = await import('../../services/sites/publishing/working-copy.js')
  const actor = await federation.actors.named(name)
  const { sources, links } = readFolder(folder)
  for (const link of links) printWarning(`${link} is a symbolic link, and is left out`)
  const seen = force ? undefined : lastSeen(folder, sites.files.address(actor))
  const { url, problems, files, posts } = await sites.publisher.publish(actor, { sources, seen, dryRun })
  const errors = report(problems)
  if (errors > 0) throw new Refusal('invalid', `Nothing was published, since the site has ${counted(errors, 'error')}`)
  if (dryRun) for (const { path, change } of files) print(`Would be ${change}: ${path}`)
  for (const { type, path, isDelivered } of posts) {
    const what = { Create: 'a new post', Update: 'an edit', Delete: 'a deletion' }[type]
    const sent = `Followers ${dryRun ? 'would get' : 'get'} ${what}`
    print(`${isDelivered ? sent : 'Over a week old, so only for the outbox'}: ${path}`)
  }
  if (dryRun) return print(`${counted(files.length, 'file')} would change at ${url}`)
  print(`Published, with ${counted(files.length, 'file')} changed: ${url}`)
  await recordSeen(folder, url, sources)
}

async function pull({ federation, sites }: Services, name: string, folder: string): Promise<void> {
  const { pullInto } = await import('../../services/sites/publishing/working-copy.js')
  const actor = await federation.actors.named(name)
  const sources = await sites.files.readSources(actor)
  const { written, removed, kept } = await pullInto(folder, sites.files.address(actor), sources)
  for (const path of kept) print(`Kept your edit of ${path}`)
  for (const path of removed) print(`Removed ${path}`)
  print(`Wrote ${counted(written.length, 'file')} to ${folder}`)
}

async function remove({ federation, sites }: Services, name: string): Promise<void> {
  const actor = await federation.actors.named(name)
  const posts = await sites.publisher.delete(actor)
  print(`Deleted the site of ${actor.name}, and ${counted(posts, 'post')}`)
}
