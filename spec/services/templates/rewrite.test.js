import { print } from '#services/markup/print'
import { attribute, element, textOf, trustedMarkup } from '#services/markup/tree'
import { Environment } from '#services/templates/environment'
import { rewrite, StepBudget } from '#services/templates/rewrite'
import { parseTemplate } from '#services/templates/template'
import t from '../../support/tap.js'

const printXml = (nodes) => print(nodes, 'xml')
const parse = (source) => parseTemplate(source, { file: 't.xml' })
const render = (source, bindings, budget) => printXml(rewrite(parse(source), Environment.of(bindings), budget))

const RULES = {
  x: 'X',
  url: 'https://town.example/?a=1&b="2"',
  data: '<x/> &amp;',
  chain: parse('<b><x/></b>'),
  safe: [trustedMarkup('<x>1 &amp; 2</x>')],
  upper: ({ children }) => textOf(children).toUpperCase(),
  show: ({ attributes, children }) => `${[...attributes.keys()]}:${printXml(children)}`,
  echo: (call) => attribute(call, 'v'),
  stay: () => undefined,
  same: parse('<env_ protect_="same"><same/></env_>'),
  each: (call, environment, evaluate) =>
    attribute(call, 'of')
      .split(' ')
      .flatMap((it) => evaluate(call.children, environment.with({ it }))),
  '{urn:n}mark': 'N',
}

const CASES = {
  'elements without a rule stay': [
    '<p a="1"><x/><!--<x/>--><![CDATA[<x/>]]></p>',
    '<p a="1">X<!--<x/>--><![CDATA[<x/>]]></p>',
  ],
  'what a rule returns is rewritten': ['<chain/>', '<b>X</b>'],
  'a rule gets its children unevaluated': ['<show><x/></show>', ':&lt;x/&gt;'],
  'a rule gets its attributes evaluated': ['<echo v="a&lt;x/&gt;"/>', 'aX'],
  'a rule may leave its element': ['<stay><x/></stay>', '<stay>X</stay>'],
  'a rule may bind names for its children': ['<each of="a b"><i><it/><x/></i></each>', '<i>aX</i><i>bX</i>'],
  'passes end when a rule gives back what it got': ['<same/>', '<same/>'],
  'a name may be bound in a namespace': ['<p xmlns:n="urn:n"><n:mark/><mark/></p>', '<p xmlns:n="urn:n">N<mark/></p>'],
  'names of Object.prototype have no rule': ['<constructor/><__proto__/>', '<constructor/><__proto__/>'],
  'attribute values are XML': ['<a href="&lt;url/&gt;"/>', '<a href="https://town.example/?a=1&amp;b=&quot;2&quot;"/>'],
  'attribute values may hold plain tags': ['<a b="<x/>-<chain/>"/>', '<a b="X-&lt;b&gt;X&lt;/b&gt;"/>'],
  'an ordinary attribute value is unchanged': ['<a b="?c&amp;d &lt; 2"/>', '<a b="?c&amp;d &lt; 2"/>'],
  'escamp_ allows a bare &': ['<a b="?c&d=<x/>" e="&" escamp_="b, e"/>', '<a b="?c&amp;d=X" e="&amp;"/>'],
  'env_ binds names for its children only': ['<env_ a="1" x="2"><a/><x/></env_><a/><x/>', '12<a/>X'],
  'env_ evaluates its values outside itself': ['<env_ x="<x/>!"><env_ x="<x/>?"><x/></env_></env_>', 'X!?'],
  'env_ reaches what rules return': ['<env_ x="Y"><chain/></env_>', '<b>Y</b>'],
  'defer_ lets the children go first': ['<upper>a<x/></upper> <upper defer_="1">a<x/></upper>', 'A AX'],
  'defer_ counts passes': ['<upper defer_="2"><x defer_="1"/></upper>|<upper defer_="1"><x defer_="1"/></upper>', 'X|'],
  'a rule does not see defer_': ['<show a="" defer_="1"/>', 'a:'],
  'protect_ unbinds names below it': [
    '<p protect_="x,url"><x/><url/><chain/></p><x/>',
    '<p><x/><url/><b><x/></b></p>X',
  ],
  'protect_ spares its own attributes': ['<p a="<x/>" protect_="x"/>', '<p a="X"/>'],
  'a protected name may be bound again': ['<p protect_="x"><env_ x="1"><x/></env_></p>', '<p>1</p>'],
  'protect_ unbinds a name in a namespace': [
    '<p xmlns:n="urn:n" protect_="n:mark"><n:mark/></p>',
    '<p xmlns:n="urn:n"><n:mark/></p>',
  ],
  'data is text in content': ['<data/>', '&lt;x/&gt; &amp;amp;'],
  'data is text in an attribute': ['<a b="<data/>" escamp_="b"/>', '<a b="&lt;x/&gt; &amp;amp;"/>'],
  'data is text after env_ and defer_': [
    '<env_ d="<data/>"><echo defer_="2" v="<d/>"/></env_>',
    '&lt;x/&gt; &amp;amp;',
  ],
  'no rule sees into sanitised markup': ['<a b="<safe/>"><safe/></a>', '<a b="1 &amp; 2"><x>1 &amp; 2</x></a>'],
}

t.test('rewriting', async (t) => {
  for (const [behaviour, [source, expected]] of Object.entries(CASES))
    t.equal(render(source, RULES), expected, behaviour)
})

/** `<l9/>` stands for a thousand million `<l0/>`. */
function tenfold(innermost) {
  const levels = Array.from({ length: 9 }, (_, level) => `l${level + 1}="${`<l${level}/>`.repeat(10)}"`)
  return `\n<env_ l0="${innermost}" ${levels.join(' ')}><l9/></env_>`
}

t.test('a template that loops or explodes is stopped, with its place', async (t) => {
  const bindings = {
    ...RULES,
    again: [element('b'), element('again', { defer_: '1' })],
    deep: [element('a', {}, [element('a', {}, [element('a', {}, [element('deep')])])])],
    big: 'é'.repeat(2 ** 20),
    amps: '&'.repeat(2 ** 20),
  }
  const cases = [
    ['\n<env_ a="<a/>"><a/></env_>', /rules are nested deeper than the limit of 100 at <a>/],
    ['\n<again/>', /still changes at the limit of 100 passes/],
    ['\n<x defer_="99999999999999999999999"/>', /limit of 100 passes/],
    ['\n<x defer_="soon"/>', /defer_ on <x> must be a number/],
    ['\n<deep/>', /limit of 256 levels/],
    [tenfold(''), /limit of 100,000 steps/],
    [tenfold('<big/>'), /limit of 32 MiB/],
    [`\n<a protect_="${'<big/>'.repeat(1000)}"/>`, /limit of 32 MiB/],
    [`\n${'<big/>'.repeat(17)}<a/>`, /limit of 32 MiB/],
    [`\n<a b="${'<amps/>'.repeat(7)}"/>`, /limit of 32 MiB/],
    ['\n<a b="<c>"/>', /<c> is never closed/],
  ]
  for (const [source, cause] of cases) {
    const error = t.throws(() => render(source, bindings, new StepBudget(100_000)), cause)
    t.match(error, { name: 'Refusal', message: /^t\.xml, line 2, column \d+: / })
  }
  t.throws(() => render(tenfold(''), {}), /limit of 5,000,000 steps/)
})

t.test('a template just within the limits is rewritten', async (t) => {
  const down = (call) => {
    const left = Number(attribute(call, 'n'))
    return left === 1 ? 'end' : [element('down', { n: String(left - 1) })]
  }
  t.equal(render('<down n="100"/>', { down }), 'end')
  t.throws(() => render('<down n="101"/>', { down }), /limit of 100/)
  t.equal(render('<x defer_="98"/>', RULES), 'X')
})
