import { launch } from './command.js'

/** Runs a tap program in a process of its own, as one assertion of `t` that shows its skips and failures. Gives its counts. */
export async function runTests(t, args, env) {
  const { child, exited } = launch(process.execPath, ['--enable-source-maps', ...args], {
    env: { TAP_TIMEOUT: '600', ...env },
  })
  t.teardown(() => child.kill('SIGKILL'))
  const { code, stdout, stderr } = await exited

  const summary = /^# \{ (total.*) \}$/m.exec(stdout)?.[1] ?? 'no summary'
  const [pass, fail, skip] = ['pass', 'fail', 'skip'].map((name) =>
    Number(new RegExp(`${name}: (\\d+)`).exec(summary)?.[1] ?? 0),
  )
  const isOk = code === 0 && fail === 0 && pass + skip > 0
  for (const [, skipped] of stdout.matchAll(/^ *ok \d+ - (.* # SKIP.*)/gm)) t.comment(skipped)
  for (const [, file, time] of stdout.matchAll(/^(?:not )?ok \d+ - (spec\S+) # time=([\d.]+)ms/gm))
    t.comment(`${file}: ${(time / 1000).toFixed(1)} s`)
  if (!isOk) t.comment([...(stdout.match(/^ *not ok .*(\n +(?!ok |not ok |# ).*)*/gm) ?? []), stderr].join('\n'))
  t.ok(isOk, summary, { diagnostic: false })
  return { pass, fail: isOk ? 0 : Math.max(fail, 1), skip }
}
