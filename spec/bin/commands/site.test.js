import { existsSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { buildSite } from '#services/sites/build'
import { folderTree, writeSite } from '#services/sites/folder'
import { launch, turnout } from '../../support/command.js'
import { temporaryFolder, writeFiles } from '../../support/folder.js'
import t from '../../support/tap.js'

const listing = (folder) => readdirSync(folder, { recursive: true }).sort()

t.test('the starter builds with no problem, and is never written over a file', async (t) => {
  const cwd = temporaryFolder()
  t.equal((await turnout(['site', 'init', 'club'], { cwd })).code, 0)
  const sources = listing(join(cwd, 'club'))
  const built = await turnout(['site', 'build', 'club', '-d', 'public', '--site-url', 'https://club.example'], { cwd })
  t.strictSame([built.code, built.stderr], [0, ''])
  t.match(readFileSync(join(cwd, 'public/index.rss'), 'utf8'), '<link>https://club.example/posts/welcome.html</link>')
  t.strictSame(listing(join(cwd, 'club')), sources)

  const taken = writeFiles(temporaryFolder(), { 'about.md': 'mine' })
  t.match(await turnout(['site', 'init', taken]), { code: 1, stderr: /already has about\.md/ })
  t.strictSame(listing(taken), ['about.md'])
})

t.test("stog takes a Makefile's flags, lists every error, and exits with their number", async (t) => {
  const cwd = writeFiles(temporaryFolder(), {
    'a.html': '<page><b></page>',
    'b.html': '<page><doc href="no"/><who/></page>',
    'theme/page.tmpl': '<doc-url/><doc-body/>',
  })
  const args =
    '--nocache -v --package stog.disqus --tmpl theme --def who:me --site-url http://x.example -d out .'.split(' ')
  const { code, stderr } = await launch(process.execPath, [join(process.cwd(), 'dist/bin/stog.js'), ...args], { cwd })
    .exited
  t.equal(code, 2)
  t.match(stderr, /^turnout: a\.html, line 1, column 10: .*\nturnout: b\.html, line 1, column 7: .*\n$/)
  t.equal(readFileSync(join(cwd, 'out/b.html'), 'utf8'), 'http://x.example/b.html<span class="unknown-ref">??</span>me')
  t.notOk(existsSync(join(cwd, 'out/a.html')))
})

function buildInto(source, output, clean) {
  const tree = folderTree(source, output)
  return writeSite(buildSite([tree]), output, { roots: [tree.root], clean })
}

t.test('cleaning removes only withdrawn files, and the output is never a source', async (t) => {
  const source = writeFiles(temporaryFolder(), { 'a.html': '<page/>', 'old/b.html': '<page/>', 'out/CNAME': '' })
  const output = join(source, 'out')
  buildInto(source, output)
  rmSync(join(source, 'old'), { recursive: true })
  writeFiles(source, { 'a.html': '<page>' })
  buildInto(source, output)
  t.strictSame(listing(output), ['.site-files', 'CNAME', 'a.html', 'old', 'old/b.html'])
  buildInto(source, output, true)
  t.strictSame(listing(output), ['.site-files', 'CNAME', 'a.html'])
})

t.test('a build never writes over its sources', async (t) => {
  const outer = writeFiles(temporaryFolder(), { 'site/a.html': '<page path="site/a.html"/>' })
  t.throws(() => buildInto(join(outer, 'site'), join(outer, 'site')), /would replace the sources/)
  t.match(buildInto(join(outer, 'site'), outer), [{ message: /among the sources/ }])
  t.equal(readFileSync(join(outer, 'site/a.html'), 'utf8'), '<page path="site/a.html"/>')
})

t.test('symbolic links are followed only on request, and never in a circle', async (t) => {
  const source = writeFiles(temporaryFolder(), { 'a.txt': '' })
  symlinkSync('a.txt', join(source, 'b.txt'))
  symlinkSync('.', join(source, 'again'))
  const paths = () => [...buildSite([folderTree(source)]).files.keys()]
  t.strictSame(paths(), ['a.txt'])
  writeFiles(source, { '.stog/config': '{ follow_symlinks: true }' })
  t.strictSame(paths(), ['a.txt', 'b.txt'])
})
