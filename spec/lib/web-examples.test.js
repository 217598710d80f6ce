import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { startProgram } from '../support/command.js'
import { temporaryFolder } from '../support/folder.js'
import t from '../support/tap.js'

t.test('the examples of docs/web.md run as one program', async (t) => {
  const cwd = temporaryFolder()
  const blocks = readFileSync('docs/web.md', 'utf8').match(/(?<=^```js\n).*?(?=^```)/gms)
  // `ws` is no dependency of ours.
  const program = blocks.filter((block) => !block.includes("from 'ws'")).join('')
  writeFileSync(join(cwd, 'web.mjs'), program.replace("'turnout'", `'${pathToFileURL(resolve('dist/lib/index.js'))}'`))
  mkdirSync(join(cwd, 'public'))
  writeFileSync(join(cwd, 'public/index.html'), 'Home')
  const { url } = await startProgram(t, ['web.mjs'], { cwd, env: { PORT: '0' } })
  const post = (path, body) => fetch(url + path, { method: 'POST', body, redirect: 'manual' })

  const { headers } = await post('theme', new URLSearchParams({ theme: 'dark' }))
  t.match(headers.get('x-request-id'), /^[\da-f-]{36}$/)
  const cookie = headers.get('set-cookie').split(';')[0]
  t.strictSame(await (await fetch(`${url}theme`, { headers: { cookie } })).text(), 'dark')

  const form = new FormData()
  form.set('note', 'skipped')
  form.set('file', new Blob(['pixels']), 'cat.png')
  const saved = await (await post('uploads', form)).json()
  t.strictSame(
    saved.map((name) => readFileSync(join(cwd, name), 'utf8')),
    ['pixels'],
  )

  const events = (await fetch(`${url}news`)).body.getReader()
  const job = await post('jobs')
  t.strictSame(job.status, 202)
  t.match(String(Buffer.from((await events.read()).value)), /^event: done\ndata: \{"id"/)
  await events.cancel()
  t.strictSame(await (await fetch(new URL(job.headers.get('location'), url))).text(), 'Home')
})
