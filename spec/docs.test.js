import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import t from './support/tap.js'

const pages = ['.', 'docs'].flatMap((folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(folder, name)),
)
const prose = (page) => readFileSync(page, 'utf8').replace(/^```.*?^```/gms, '')
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-')
const anchors = (page) =>
  prose(page)
    .match(/(?<=^#+ ).*/gm)
    .map(anchorOf)

t.test('every link in the manual leads somewhere', async (t) => {
  const broken = pages.flatMap((page) =>
    [...prose(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)]
      .filter(([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page
        return !existsSync(target) || (anchor && !anchors(target).includes(anchor))
      })
      .map(([link]) => `${page}: ${link}`),
  )
  t.strictSame(broken, [])
})

t.test('the README lists every page', async (t) => {
  t.strictSame(
    pages.filter((page) => page !== 'README.md' && !prose('README.md').includes(`(${page})`)),
    [],
  )
})
