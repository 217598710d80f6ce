import { installed } from './programs.js'

const MISSING = 'no browser: put chromium on PATH, or its path in CHROMIUM'
const LOOPBACK = ['localhost', '127.0.0.1', '[::1]']
const QUIET = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--disable-gpu',
  '--no-first-run',
  '--no-proxy-server',
  // A page's routes see neither redirects nor the browser's own requests.
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1, EXCLUDE ::1',
]

const executablePath = process.env.CHROMIUM || installed('chromium') || installed('chromium-browser')

/** Options for a tap test that opens a browser. With REQUIRE_BROWSER=1 it is never skipped, so it fails without one. */
export const needsBrowser = { skip: !executablePath && process.env.REQUIRE_BROWSER !== '1' && MISSING }

/**
 * Starts Chromium for as long as the test runs. `newPage(options)` takes Playwright's context options, and gives a page
 * that reaches loopback only. Its `problems` lists uncaught errors, dialogs, policy violations and aborted requests.
 */
export async function openBrowser(t) {
  if (!executablePath) throw new Error(MISSING)
  const { chromium } = await import('playwright-core')
  const browser = await chromium.launch({ executablePath, args: QUIET })
  t.teardown(() => browser.close())
  return { newPage: async (options) => watchedPage(await browser.newContext(options)) }
}

/**
 * Asserts, in light and in dark, that axe-core finds nothing serious and that nothing scrolls sideways. With `isStrict`,
 * axe-core must find nothing at all.
 */
export async function assertAccessible(
  t,
  page,
  name = new URL(page.url()).pathname,
  { widths = [360], isStrict } = {},
) {
  const { default: axe } = await import('axe-core')
  const viewport = page.viewportSize()
  // Unlike a script element, this is not subject to the page's Content-Security-Policy.
  await page.evaluate(axe.source)
  // Only the colours differ in the dark.
  const rules = { light: undefined, dark: ['color-contrast', 'link-in-text-block'] }
  for (const width of widths) {
    await page.setViewportSize({ width, height: 740 })
    for (const [colorScheme, runOnly] of Object.entries(rules)) {
      await page.emulateMedia({ colorScheme })
      const options = { resultTypes: ['violations'], runOnly }
      const { violations } = await page.evaluate((options) => globalThis.axe.run(options), options)
      const found = violations
        .filter(({ impact }) => isStrict || impact === 'serious' || impact === 'critical')
        .flatMap(({ id, nodes }) => nodes.map(({ target, failureSummary }) => `${id} at ${target}: ${failureSummary}`))
      t.strictSame(found, [], `${name} has no violation at ${width} px in ${colorScheme}`)
      const overflow = await page.locator('html').evaluate((root) => root.scrollWidth - root.clientWidth)
      t.equal(overflow, 0, `${name} does not scroll sideways at ${width} px in ${colorScheme}`)
    }
  }
  await page.emulateMedia({ colorScheme: null })
  await page.setViewportSize(viewport)
}

async function watchedPage(context) {
  const problems = []
  await context.route(
    (url) => !LOOPBACK.includes(url.hostname),
    (route) => {
      problems.push(`aborted a request for ${route.request().url()}`)
      return route.abort()
    },
  )
  const page = await context.newPage()
  page.on('pageerror', (error) => problems.push(String(error)))
  page.on('console', (message) => /Content.Security.Policy/.test(message.text()) && problems.push(message.text()))
  page.on('dialog', (dialog) => {
    problems.push(`opened a dialog: ${dialog.message()}`)
    return dialog.dismiss()
  })
  return Object.assign(page, { problems })
}
