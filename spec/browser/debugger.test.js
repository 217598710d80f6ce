import { once } from 'node:events'
import { get } from 'node:http'
import t from 'tap'
import { Application, Resource } from '#lib/index'
import { assertAccessible, needsBrowser, openBrowser } from '../support/browser.js'

const MARKUP = '</title></pre>"><img src=x onerror=alert(1)><script>alert(2)</script>'

class Article extends Resource {
  resourceExists() {
    if (this.params.slug === 'broken') throw new Error(MARKUP)
    return true
  }
  cors() {
    return this.params.slug === 'broken' ? { origins: [MARKUP] } : undefined
  }
  contentTypesProvided() {
    return { 'text/html': () => '<p>Timetable', 'application/json': () => ({}) }
  }
}

t.test('the debugger, in a browser', needsBrowser, async (t) => {
  const browser = await openBrowser(t)
  const app = new Application({ trace: true, onError() {} }).route('/articles/:slug', Article)
  const server = await app.listen({ port: 0 })
  t.teardown(() => server.close())
  const page = await browser.newPage()

  await page.goto(`${server.url}_trace`)
  t.match(await page.locator('main').innerText(), 'No requests yet')
  await app.fetch(new Request('http://localhost/articles/timetable', { headers: { accept: 'application/xml' } }))
  // Unlike fetch, this sends the target unescaped.
  const path = `/articles/broken?q=${MARKUP.replaceAll(' ', '/')}&long=${'a'.repeat(400)}`
  const [response] = await once(get(server.url, { path, headers: { 'user-agent': MARKUP } }), 'response')
  response.resume()

  await t.test('explains a 406 without JavaScript', async (t) => {
    const page = await browser.newPage({ javaScriptEnabled: false })
    await page.goto(`${server.url}_trace`)
    await page.getByRole('link', { name: '406' }).click()
    t.match(await page.locator('.verdict').innerText(), /needsType.*application\/xml.*text\/html, application\/json/s)
    t.strictSame(await page.locator('.edge.taken .code').allTextContents(), ['406'])
    t.equal(await page.locator('.node.taken').count(), (await page.locator('tbody').count()) - 1)

    await page.getByRole('link', { name: 'needsType' }).click()
    const { y } = await page.locator('#needsType.last').boundingBox()
    t.ok(y > 0, 'the deciding node is in view')
    t.ok(y < page.viewportSize().height, 'the deciding node is in view')
    await page.getByRole('link', { name: 'All requests' }).click()
    t.equal(await page.getByRole('listitem').count(), 2, 'looking adds no trace')
  })

  await t.test('shows markup as text, and is accessible', async (t) => {
    for (const path of ['_trace', '_trace/1', '_trace/2']) {
      await page.goto(server.url + path)
      t.equal(await page.locator('img, script').count(), 0)
      await assertAccessible(t, page)
    }
    t.ok((await page.locator('pre').innerText()).includes(MARKUP), 'in the exception')
    t.equal(await page.locator('dd, td').filter({ hasText: MARKUP }).count(), 4, 'in the field and the answers')
    t.strictSame(page.problems, [])
  })

  await t.test('prints no node’s name over its callbacks', async (t) => {
    const crowded = await page.locator('.node:has(.asks)').evaluateAll((nodes) =>
      nodes.flatMap((node) => {
        const [name, asks] = [...node.querySelectorAll('text')].map((text) => text.getBBox())
        return name.x + name.width > asks.x ? [node.id] : []
      }),
    )
    t.strictSame(crowded, [])
  })
})
