// A file that takes its `t` from here may share a process with others, which then load and warm up the code only once.
// So it must leave the process as it found it. Run alone, it gets tap's own `t`.
import root from 'tap'

let t = root

export { t as default }

/** Runs a test file as a subtest, and gives its results. */
export function include(name, url) {
  return root.test(name, { timeout: 300_000 }, async (subtest) => {
    t = subtest
    await import(url)
  })
}
