import { assertAccessible, needsBrowser, openBrowser } from '../support/browser.js'
import { startCommand, turnout } from '../support/command.js'
import { temporaryFolder, writeFiles } from '../support/folder.js'
import t from '../support/tap.js'

t.test('the starter suits a phone, and its preview follows each change', needsBrowser, async (t) => {
  const folder = temporaryFolder()
  await turnout(['site', 'init', folder])
  const { url } = await startCommand(t, ['site', 'preview', folder, '--port', '0'])
  const page = await (await openBrowser(t)).newPage()
  for (const path of ['', 'posts/welcome.html']) {
    await page.goto(url + path)
    await assertAccessible(t, page)
  }
  writeFiles(folder, { 'posts/welcome.md': '---\ndate: soon\n---\n' })
  t.match(await page.getByRole('alert').textContent(), /^posts\/welcome\.md, line 2, column 1: "soon" is not a date/)
  writeFiles(folder, { 'posts/welcome.md': '---\ntitle: Mended\ndraft: true\n---\n' })
  await page.getByRole('heading', { name: 'Mended' }).waitFor()
  t.match(await page.getByRole('alert').textContent(), /^Draft/)
  t.strictSame(page.problems, [])
})
