import { escapeControls, printableLine, printableText } from '#services/text/control-characters'
import t from '../../support/tap.js'

for (const [what, text, line, lines] of [
  ['ESC', 'a\x1b[2Jb', 'a\ufffd[2Jb', 'a\ufffd[2Jb'],
  ['CSI as one character', 'a\x9b2Jb', 'a\ufffd2Jb', 'a\ufffd2Jb'],
  ['an override', 'a\u202egpj.exe\u202c', 'a\ufffdgpj.exe', 'a\ufffdgpj.exe'],
  ['a pasted number', '\u202a+1 555\u202c \u2068Ann\u2069', '+1 555 Ann', '+1 555 Ann'],
  ['line ends', 'a\r\n\tb\rc', 'a b c', 'a\r\n\tb\nc'],
  ['Hebrew, its marks and emoji', 'שלום\u200f 👩\u200d🚀', 'שלום\u200f 👩\u200d🚀', 'שלום\u200f 👩\u200d🚀'],
]) {
  t.test(`text with ${what} is only shown`, async (t) => {
    t.strictSame([printableLine(text), printableText(text)], [line, lines])
    const json = escapeControls(JSON.stringify({ text }, null, 2))
    t.equal(printableText(json), json)
    t.equal(JSON.parse(json).text, text)
  })
}
