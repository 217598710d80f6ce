import { renameSync } from 'node:fs'
import { join } from 'node:path'
import { previewApplication } from '#resources/sites/preview'
import { folderTree } from '#services/sites/folder'
import { SitePreview } from '#services/sites/preview'
import { temporaryFolder, writeFiles } from '../../support/folder.js'
import t from '../../support/tap.js'
import { until } from '../../support/until.js'

function start(t, files) {
  const folder = writeFiles(temporaryFolder(), files)
  const preview = new SitePreview(folderTree(folder), () => {})
  t.teardown(() => preview.close())
  preview.start({ siteUrl: 'http://localhost' })
  const application = previewApplication(preview)
  const get = (path, host = 'localhost') => application.fetch(new Request(`http://${host}${path}`))
  const shows = (path, text) => until(async () => (await (await get(path)).text()).includes(text), text)
  return { folder, get, shows }
}

t.test('the preview serves pages and files, to this machine alone', async (t) => {
  const { get } = start(t, { 'a b/index.html': '<page/>', 'style.css': 'p {}', '.stog/config': '' })
  const answers = await Promise.all(['/a%20b/', '/style.css', '/a%20b', '/.stog/config'].map((path) => get(path)))
  t.strictSame(
    answers.map(({ status }) => status),
    [200, 200, 307, 404],
  )
  t.match(answers.map(({ headers }) => headers.get('content-type')).slice(0, 2), [/^text\/html/, /^text\/css/])
  t.equal((await get('/style.css', 'club.example')).status, 403)
})

t.test('the preview sees new folders, templates, and files that are saved by renaming', async (t) => {
  const { folder, shows } = start(t, { 'index.html': '<page>one</page>' })
  for (const word of ['second', 'third']) {
    writeFiles(folder, { 'index.html~': `<page>${word}</page>` })
    renameSync(join(folder, 'index.html~'), join(folder, 'index.html'))
    t.ok(await shows('/', word))
  }
  writeFiles(folder, { 'new/a.html': '<page>fresh</page>' })
  t.ok(await shows('/new/a.html', 'fresh'))
  writeFiles(folder, { '.stog/templates/page.tmpl': 'themed' })
  t.ok(await shows('/', 'themed'))
})

t.test('a mistake in the configuration shows in the page, as text, until it is mended', async (t) => {
  const { folder, shows } = start(t, { 'index.html': '<page>fine</page>', '.stog/config': '{ a: <b> }' })
  t.ok(await shows('/', '.stog/config, line 1, column 6: expected a value, but found "&lt;"'))
  writeFiles(folder, { '.stog/config': '{}' })
  t.ok(await shows('/', 'fine'))
})
