import assert from 'node:assert/strict'
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { launch, startCommand, TURNOUT, turnout } from '../support/command.js'
import { temporaryFolder, writeFiles } from '../support/folder.js'
import { installed } from '../support/programs.js'
import { figure, interleaved, median, ROUNDS } from './load.js'
import { eleventyTheme, hugoTheme, posts } from './site/sites.js'

const POSTS = 1000
const ELEVENTY = fileURLToPath(new URL('../peers/node_modules/@11ty/eleventy/cmd.cjs', import.meta.url))

async function starterWith(count) {
  const folder = temporaryFolder()
  await turnout(['site', 'init', folder])
  rmSync(join(folder, 'posts'), { recursive: true })
  return writeFiles(folder, posts(count, 'posts'))
}

/** Times a whole process that builds into an empty folder, and checks that it made the posts and the keyword pages. */
function builder(cwd, count, command, args) {
  const output = join(temporaryFolder(), 'out')
  return async () => {
    rmSync(output, { recursive: true, force: true })
    const began = performance.now()
    const { code, stderr } = await launch(command, [...args, output], { cwd }).exited
    const time = performance.now() - began
    assert.equal(code, 0, stderr)
    const names = readdirSync(output, { recursive: true })
    assert.equal(names.filter((name) => /post-\d+\.html$/.test(name)).length, count)
    assert.equal(names.filter((name) => /word\d+(\/index)?\.html$/.test(name)).length, 20)
    return time
  }
}

/** From saving a post until the preview's page has the change. */
async function previewTimes(folder) {
  const endings = []
  const { url } = await startCommand({ teardown: (end) => endings.push(end) }, [
    'site',
    'preview',
    folder,
    '--port',
    '0',
  ])
  const file = join(folder, 'posts/post-7.md')
  const page = async () => (await fetch(`${url}posts/post-7.html`)).text()
  const times = []
  try {
    for (let round = 0; round < ROUNDS; round++) {
      const changed = fetch(new URL(/fetch\('([^']+)'/.exec(await page())[1], url))
      const began = performance.now()
      writeFileSync(file, `${readFileSync(file, 'utf8')}\nChange ${round}.\n`)
      await changed
      assert.ok((await page()).includes(`Change ${round}.`))
      times.push(performance.now() - began)
    }
  } finally {
    for (const end of endings) await end()
  }
  return times
}

export default async function siteBenchmark() {
  const [small, large] = [await starterWith(POSTS), await starterWith(10 * POSTS)]
  const ours = (folder, count) =>
    builder(folder, count, process.execPath, [
      TURNOUT,
      'site',
      'build',
      '.',
      '--site-url',
      'https://club.example',
      '-d',
    ])
  const peer = (files, assets) => {
    const folder = writeFiles(temporaryFolder(), files)
    for (const name of ['style.css', 'icon.svg']) cpSync(join(small, name), join(folder, assets, name))
    return folder
  }
  const hugo = installed('hugo')
  const eleventySite = peer({ ...eleventyTheme, ...posts(POSTS, 'posts') }, '.')
  const hugoSite = peer({ ...hugoTheme, ...posts(POSTS, 'content/posts') }, 'static')
  const times = await interleaved({
    ours: ours(small, POSTS),
    eleventy: builder(eleventySite, POSTS, process.execPath, [ELEVENTY, '--quiet', '--output']),
    ...(hugo && { hugo: builder(hugoSite, POSTS, hugo, ['--quiet', '--destination']) }),
    large: ours(large, 10 * POSTS),
  })
  const beside = (name, samples, least) => {
    const ratio = median(samples) / median(times.ours)
    return {
      work: 'Build a site of 1,000 Markdown posts',
      ours: figure(times.ours, ' ms'),
      peer: `${name} ${figure(samples, ' ms')}`,
      ratio: `${ratio.toFixed(2)}×`,
      target: `${least}×`,
      reached: ratio >= least,
    }
  }
  const growth = median(times.large) / median(times.ours)
  const preview = await previewTimes(small)
  if (!hugo) console.error('The row for Hugo is skipped: hugo is not on PATH.')
  return [
    beside('Eleventy', times.eleventy, 1.5),
    ...(hugo ? [beside('Hugo', times.hugo, 1)] : []),
    {
      work: 'The same with 10,000 posts',
      ours: figure(times.large, ' ms'),
      ratio: `${growth.toFixed(1)}× the time`,
      target: 'at most 12×',
      reached: growth <= 12,
    },
    {
      work: 'Preview a saved change among 1,000 posts',
      ours: figure(preview, ' ms'),
      target: 'under 1000 ms',
      reached: median(preview) < 1000,
    },
  ]
}
