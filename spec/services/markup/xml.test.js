import fc from 'fast-check'
import { SaxesParser } from 'saxes'
import { parseDocument, parseXml } from '#services/markup/parse'
import { print } from '#services/markup/print'
import { attribute, childElements, element, namespaceOf, textOf } from '#services/markup/tree'
import { Refusal } from '#services/refusal'
import { HTML, parseTemplate } from '#services/templates/template'
import t from '../../support/tap.js'

const printXml = (nodes) => print(nodes, 'xml')
const printHtml = (nodes) => print(nodes, 'html')
const file = 'a.xml'
const nested = (depth) => '<a>'.repeat(depth) + '</a>'.repeat(depth)

t.test('every kind of node is printed as it was written', async (t) => {
  const source = `<?xml version="1.0"?>
<!DOCTYPE r [<!ENTITY e "a]>b"><!-- it's ] -->]>
<r a="1 &amp; &quot;2&quot;"><!-- note --><?do this?><![CDATA[<b>&]]>x &lt; é😀<e:f/></r>`
  t.equal(printXml(parseXml(source, { file })), source)
})

t.test('every node knows its place, whatever the line ends', async (t) => {
  for (const end of ['\n', '\r\n', '\r']) {
    const root = parseDocument(['\ufeff<r>', '  <a b="c"/>text', '<!--d--></r>'].join(end), { file })
    const [, a, text, comment] = root.children
    const places = [root, a, a.attributes.get('b')[0], text, comment].map(({ at }) => Object.values(at).join(':'))
    t.strictSame(places, ['a.xml:1:1', 'a.xml:2:3', 'a.xml:2:9', 'a.xml:2:13', 'a.xml:3:1'])
  }
})

t.test('a fault is refused with its line, column and cause', async (t) => {
  const cases = [
    ['', '1, column 1: there is no XML element'],
    ['{"a":1}', '1, column 1: expected an XML element'],
    ['<a/>\n<b/>', '2, column 1: <b> comes after the end of <a>'],
    ['<a>\n <b>', '2, column 2: <b> is never closed'],
    ['<a>\n <b></a>', '2, column 5: found </a>, but <b> is open since line 2, column 2'],
    ['</a>', '1, column 1: </a> closes nothing'],
    ['<a></a', '1, column 7: expected > to end </a>, but found the end'],
    ['<a', '1, column 3: expected > or /> to end <a>'],
    ['<a>1 < 2</a>', '1, column 7: expected a name after <'],
    ['<a b></a>', '1, column 5: expected = after the attribute b'],
    ['<a b=“c”/>', '1, column 6: expected a straight quote before the value of b, but found "“"'],
    ['<a b="c/>', '1, column 7: the value of b is never closed'],
    ['<a b="1" b="2"/>', '1, column 10: <a> has the attribute b twice'],
    ['<a\nb="?c&d"/>', '2, column 6: a bare & must be written &amp;'],
    ['<a>&eacute;</a>', '1, column 4: the entity &eacute; is unknown'],
    ['<a>&#0;</a>', '1, column 4: &#0; is not a character'],
    ['<a>&#x110000;</a>', '1, column 4: &#x110000; is not a character'],
    ['<a>\x01</a>', '1, column 4: XML does not allow the character U+0001'],
    ['<a><!-- b</a>', '1, column 4: a comment is never closed'],
    ['<a><![CDATA[b</a>', '1, column 4: a CDATA section is never closed'],
    ['<!DOCTYPE a [<a/>', '1, column 1: the doctype is never closed'],
    ['<!DOCTYPE a [<!ENTITY e SYSTEM "e.txt">]><a>&e;</a>', '1, column 45: the entity &e; is unknown'],
    [nested(257), '1, column 769: elements are nested deeper than the limit of 256'],
  ]
  for (const [source, message] of cases) {
    t.throws(() => parseDocument(source, { file }), { kind: 'malformed', message: `a.xml, line ${message}` }, message)
  }
  t.equal(parseDocument(nested(256), { file }).name, 'a')
})

t.test('options let HTML be read', async (t) => {
  const cases = [
    [HTML, '<p>a<br>b<br/>c<br></br></p>', '<p>a<br/>b<br/>c<br/></p>'],
    [HTML, '<p title="&euro;">caf&eacute;&#x21;</p>', '<p title="€">café!</p>'],
  ]
  for (const [options, source, expected] of cases) t.equal(printXml(parseXml(source, { file, ...options })), expected)
})

t.test('names resolve to the nearest declared namespace', async (t) => {
  const root = parseDocument('<r xmlns="urn:d" xmlns:p="urn:p"><p:a/><p:a xmlns:p="urn:q"/><a xmlns=""/><u:a/></r>', {
    file,
  })
  const namespaces = [root, ...childElements(root)].map((each) => namespaceOf(each))
  t.strictSame(namespaces, ['urn:d', 'urn:p', 'urn:q', undefined, undefined])
  const ofAttributes = ['p:b', 'b', 'xml:lang'].map((name) => namespaceOf(root, name))
  t.strictSame(ofAttributes, ['urn:p', undefined, 'http://www.w3.org/XML/1998/namespace'])
})

t.test('HTML is printed as browsers read it', async (t) => {
  const cases = [
    ['<?xml version="1.0"?><!doctype html>', '<!DOCTYPE html>'],
    ['<script src="a.js"/><a/><br/><img alt=""/>', '<script src="a.js"></script><a></a><br><img alt="">'],
    ['<p><![CDATA[a<b]]></p>', '<p>a&lt;b</p>'],
    ['<style>a > b { content: "&amp;" }</style>', '<style>a > b { content: "&" }</style>'],
    ['<script><![CDATA[a < b && "</script>"]]></script>', '<script>a < b && "\\u003c/script>"</script>'],
  ]
  for (const [source, expected] of cases) t.equal(printHtml(parseTemplate(source, { file })), expected)
  t.equal(printHtml([element('style', {}, '</style><b>')]), '<style>\\3c /style>\\3c b></style>')
  t.equal(print(parseXml('<a/><br/>', { file }), 'polyglot'), '<a></a><br/>')
})

t.test('any text is printed as XML that another parser and ours read back', async (t) => {
  const unit = fc.oneof(
    fc.constantFrom(...'<>&"\'\t\n\r', ']]>', '&amp;'),
    fc.string({ unit: 'grapheme', maxLength: 1 }),
  )
  const property = fc.property(fc.string({ unit }), (text) => {
    const xml = printXml([element('a', { b: text }, text)])
    const root = parseDocument(xml, { file })
    const seen = { text: '' }
    const peer = new SaxesParser()
    peer.on('attribute', ({ value }) => Object.assign(seen, { value }))
    peer.on('text', (text) => Object.assign(seen, { text }))
    peer.write(xml).close()
    return [attribute(root, 'b'), textOf(root.children), seen.value, seen.text].every((read) => read === text)
  })
  t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 300 }))
  t.equal(printXml([element('a', { b: '\0\ud800' }, 'x\x1b\uffff\vy')]), '<a b="">x y</a>')
})

t.test('mangled XML is parsed or refused with a position, and nothing else', async (t) => {
  const pieces = ['<a', '<b:c', '>', '/>', '</a>', ' d="', '"', "'", '&', '&lt;', '&#', ';', '<!--', '-->', '<![CDATA[']
  const unit = fc.constantFrom(...pieces, ']]>', '<?', '?>', '<!DOCTYPE ', '[', ']', '\n', 'x', '1', '<', '=')
  const property = fc.property(fc.string({ unit, maxLength: 20 }), (source) => {
    try {
      return typeof printXml(parseTemplate(source, { file })) === 'string'
    } catch (error) {
      return error instanceof Refusal && /^a\.xml, line \d+, column \d+: /.test(error.message)
    }
  })
  t.doesNotThrow(() => fc.assert(property, { seed: 2, numRuns: 3000 }))
})
