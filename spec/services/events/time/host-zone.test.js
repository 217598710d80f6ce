import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import t from 'tap'

const FILES = ['time.test.js', 'rules.test.js', '../readers/icalendar.test.js', '../readers/feeds.test.js']

t.test('the tests of time pass on a host in a far-off zone', async (t) => {
  const TZ = process.env.TZ === 'Pacific/Chatham' ? 'America/St_Johns' : 'Pacific/Chatham'
  const imports = FILES.map((file) => `import ${JSON.stringify(new URL(file, import.meta.url))}`).join('\n')
  const script = `if (new Date().getTimezoneOffset() % 60 === 0) throw new Error('TZ had no effect')\n${imports}`
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '--eval', script], {
    env: { TZ },
  })
  t.match(stdout, /^ok \d+ - events start when they should/m)
  t.notMatch(stdout, /^\s*not ok/m)
})
