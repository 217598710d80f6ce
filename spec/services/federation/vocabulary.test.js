import { readFileSync } from 'node:fs'
import { basename } from 'node:path'
import fc from 'fast-check'
import jsonld from 'jsonld'
import { Parser } from 'n3'
import {
  ACTIVITY_STREAMS,
  idsOf,
  PUBLIC,
  sameOrigin,
  textOf,
  withContext,
} from '#services/federation/vocabulary/document'
import { readDocument } from '#services/federation/vocabulary/read-document'
import { bundledContext } from '#services/federation/vocabulary/terms'
import { toTurtle } from '#services/federation/vocabulary/turtle'
import { Refusal } from '#services/refusal'
import { corpusFiles, needsCorpus } from '../../support/corpus.js'
import t from '../../support/tap.js'

const [JSON_TYPE, TURTLE, RDF_XML] = ['application/activity+json', 'text/turtle', 'application/rdf+xml']
const AS = `${ACTIVITY_STREAMS}#`
const XSD = 'http://www.w3.org/2001/XMLSchema#'
const base = 'https://turnout.example/actors/ann/outbox'
const turtle = (triples) => `@prefix as: <${AS}> . @prefix ex: <https://ex.example/> . ${triples}`

function read(input, type = JSON_TYPE, from = 'client') {
  const bytes = Buffer.isBuffer(input) ? input : Buffer.from(typeof input === 'string' ? input : JSON.stringify(input))
  return readDocument(bytes, type, { base, from })
}

const note = {
  type: 'Note',
  content: 'Grüße <b>"all"</b>',
  published: '2030-01-31T19:00:00Z',
  sensitive: true,
  to: [PUBLIC],
  attachment: [{ type: 'Image', url: 'https://ex.example/a.png', width: 640 }],
  'https://ex.example/mood': 'glad',
}

const { content, ...rest } = note
const SPELLINGS = {
  'plain JSON': [JSON_TYPE, JSON.stringify({ '@context': ACTIVITY_STREAMS, ...note, to: ['as:Public'] })],
  'JSON without a context': ['application/json; charset=utf-8', JSON.stringify({ ...note, to: ['Public'] })],
  'aliased JSON-LD': [
    'application/ld+json',
    JSON.stringify({
      '@context': ['http://www.w3.org/ns/activitystreams#', { body: 'as:content' }],
      body: content,
      ...rest,
    }),
  ],
  'expanded JSON-LD': [
    'application/ld+json',
    JSON.stringify([
      {
        '@type': [`${AS}Note`],
        [`${AS}content`]: [{ '@value': content }],
        [`${AS}published`]: [{ '@value': note.published, '@type': `${XSD}dateTime` }],
        [`${AS}sensitive`]: [{ '@value': true }],
        [`${AS}to`]: [{ '@id': PUBLIC }],
        [`${AS}attachment`]: [
          {
            '@type': [`${AS}Image`],
            [`${AS}url`]: [{ '@id': 'https://ex.example/a.png' }],
            [`${AS}width`]: [{ '@value': '640', '@type': `${XSD}nonNegativeInteger` }],
          },
        ],
        'https://ex.example/mood': [{ '@value': 'glad' }],
      },
    ]),
  ],
  Turtle: [
    TURTLE,
    turtle(`<> a as:Note ; as:content 'Grüße <b>"all"</b>' ; as:published "2030-01-31T19:00:00Z" ; as:sensitive true ;
      as:to as:Public ; as:attachment [ a as:Image ; as:url ex:a.png ; as:width 640 ] ; ex:mood "glad" .`),
  ],
  'RDF/XML': [
    RDF_XML,
    `<?xml version="1.0"?><!DOCTYPE rdf:RDF [<!ENTITY xsd "${XSD}">]>
    <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="${AS}" xmlns:ex="https://ex.example/">
      <Note><content>Grüße &lt;b>"all"&lt;/b></content><published rdf:datatype="&xsd;dateTime">${note.published}</published>
        <sensitive rdf:datatype="&xsd;boolean">true</sensitive><to rdf:resource="${PUBLIC}"/><ex:mood>glad</ex:mood>
        <attachment><Image><url rdf:resource="https://ex.example/a.png"/>
          <width rdf:datatype="&xsd;integer">640</width></Image></attachment></Note></rdf:RDF>`,
  ],
}

t.test('a Note reads the same in every syntax, however it was saved', async (t) => {
  for (const [name, [type, text]] of Object.entries(SPELLINGS)) {
    t.strictSame(await read(text, type), note, name)
    t.strictSame(await read(text, type, 'server').then(({ id: _, ...read }) => read), note, `${name}, from a server`)
    t.strictSame(await read(`\ufeff${text.replaceAll('\n', '\r\n')}\r\n`, type), note, `${name}, with a BOM and CRLF`)
    t.strictSame(await read(Buffer.from(`\ufeff${text}`, 'utf16le'), type), note, `${name}, in UTF-16`)
  }
  t.strictSame(await read(await toTurtle(note), TURTLE), note, 'our own Turtle')
})

t.test('extra triples survive a round trip through JSON', async (t) => {
  const source = turtle(`<> a as:Person ; ex:born "1990"^^<${XSD}gYear> ; ex:motto "salut"@fr ; ex:knows ex:bob ;
    ex:steps (1 ex:two) ; ex:home _:h ; ex:office _:h . _:h ex:floor 3.50 . ex:club ex:member ex:bob .`)
  const document = await read(source, TURTLE)
  const triples = (text) => {
    const name = (term) => (term.termType === 'BlankNode' ? '_' : term.id)
    const quads = new Parser({ baseIRI: base }).parse(text)
    return quads.map(({ subject, predicate, object }) => [subject, predicate, object].map(name).join(' ')).sort()
  }
  const link = `<> <http://www.w3.org/2000/01/rdf-schema#seeAlso> ex:club .`
  t.strictSame(triples(await toTurtle(await read(withContext(document)))), triples(source + link))
})

t.test("a client's own terms keep their meaning, and its nulls stay", async (t) => {
  const context = [ACTIVITY_STREAMS, 'https://dead.example/context', { ex: 'https://ex.example/' }]
  const object = { id: 'https://ex.example/1', summary: null }
  t.strictSame(await read({ '@context': context, type: 'Update', 'ex:why': 'typo', odd: 1, object }), {
    type: 'Update',
    'https://ex.example/why': 'typo',
    odd: 1,
    object,
  })
  const graph = [
    { type: 'Create', object: '_:n' },
    { id: '_:n', type: 'Note', contentMap: { fr: 'salut' } },
  ]
  t.strictSame(await read({ '@context': context, '@graph': graph }), {
    type: 'Create',
    object: { type: 'Note', content: 'salut', contentMap: { fr: 'salut' } },
  })
})

t.test('our Turtle holds the triples that a JSON-LD processor finds', async (t) => {
  const page = { id: base, type: 'OrderedCollectionPage', totalItems: 2, orderedItems: [note, 'https://ex.example/2'] }
  const documentLoader = async (url) => ({ documentUrl: url, document: bundledContext(url) })
  const expected = await jsonld.canonize(withContext(page), { documentLoader, safe: false })
  const { Writer } = await import('n3')
  const ours = new Writer({ format: 'N-Quads' }).quadsToString(new Parser().parse(await toTurtle(page)))
  t.equal(await jsonld.canonize(ours, { inputFormat: 'application/n-quads' }), expected)
})

t.test("Mobilizon's keys in our events have Mobilizon's IRIs", async (t) => {
  const quads = new Parser().parse(await toTurtle({ uuid: 'u', externalParticipationUrl: 'https://ex.example/' }))
  t.strictSame(
    quads.map(({ predicate }) => predicate.value),
    ['http://schema.org#identifier', 'https://joinmobilizon.org/ns#externalParticipationUrl'],
  )
})

t.test('text and IRIs cannot add triples to our Turtle', async (t) => {
  const text = await toTurtle({ name: '" . <a:a> <a:b> "', url: 'a:x> . <a:a> <a:b> <a:c', 'a:y> <a:z': 'as:x' })
  t.equal(new Parser().parse(text).length, 3)
})

const nested = (depth) => `${'{"object":'.repeat(depth - 1)}{}${'}'.repeat(depth - 1)}`
const chain = Array.from({ length: 70 }, (_, n) => `ex:n${n} as:object ex:n${n + 1} .`).join('')

t.test('a refusal names its cause', async (t) => {
  const alias = (definition) => ({
    '@context': [ACTIVITY_STREAMS, { x: definition }],
    type: 'Note',
    x: [{ name: 'a' }],
  })
  for (const [input, type, from, kind, message] of [
    ['{"type":', JSON_TYPE, 'client', 'malformed', /not valid JSON/],
    ['', JSON_TYPE, 'server', 'malformed', /not valid JSON/],
    ['<> a', TURTLE, 'client', 'malformed', /not valid Turtle.*line 1/],
    [SPELLINGS['RDF/XML'][1].slice(0, -10), RDF_XML, 'client', 'malformed', /not valid RDF\/XML/],
    ['{}', 'text/html', 'client', 'unsupported', /text\/html/],
    [
      { object: { tag: [{}, { name: 1 }] } },
      JSON_TYPE,
      'server',
      'invalid',
      /^object\.tag\[1\]\.name must be a string/,
    ],
    [{ actor: 'ann' }, JSON_TYPE, 'server', 'invalid', /^actor must be/],
    [{ id: 'https://ex.example/\0' }, JSON_TYPE, 'server', 'invalid', /^id must be/],
    [{ to: [`https://ex.example/${'a'.repeat(800)}`] }, JSON_TYPE, 'server', 'invalid', /^to must be .* 800 bytes/],
    [{ startTime: '2030-02-30T10:00:00Z' }, JSON_TYPE, 'client', 'invalid', /^startTime must be/],
    [{ '@graph': [] }, JSON_TYPE, 'server', 'invalid', /^@graph/],
    [{ object: { '@included': [] } }, JSON_TYPE, 'server', 'invalid', /^@included/],
    [{ '@reverse': {} }, JSON_TYPE, 'server', 'invalid', /^@reverse/],
    [alias('@graph'), JSON_TYPE, 'server', 'invalid', /^@graph/],
    [alias({ '@reverse': 'as:object' }), JSON_TYPE, 'server', 'invalid', /^@reverse/],
    [`<a xmlns="a:${'a'.repeat(500)}"/>`, RDF_XML, 'server', 'too-large', /500 characters/],
    [`@base <${'a/'.repeat(99)}> .`.repeat(3), TURTLE, 'server', 'too-large', /500 characters/],
    [alias(`a:${'a'.repeat(500)}`), JSON_TYPE, 'server', 'too-large', /500 characters/],
    [`<> <a:a> (${'1 '.repeat(20_000)}) .`, TURTLE, 'server', 'too-large', /20000 values/],
    [{ '@type': 'Note', to: Array(20_000).fill('a:a') }, JSON_TYPE, 'server', 'too-large', /plain ActivityStreams/],
    [nested(65), JSON_TYPE, 'server', 'invalid', /64 levels/],
    [nested(50_000), JSON_TYPE, 'server', 'invalid', /64 levels/],
    [turtle(chain), TURTLE, 'server', 'invalid', /64 levels/],
    ['<a>'.repeat(300), RDF_XML, 'server', 'invalid', /256 levels/],
    [turtle('ex:a a as:Note . ex:b a as:Note .'), TURTLE, 'client', 'invalid', /2 subjects/],
    [
      `@prefix a: <a:${'a'.repeat(9000)}> . <> a:a ${'a:a,'.repeat(900)} 1 .`,
      TURTLE,
      'server',
      'too-large',
      /500 characters/,
    ],
  ]) {
    await t.rejects(read(input, type, from), { name: 'Refusal', kind, message }, String(message))
  }
  await t.resolves(read(nested(64)), '64 levels are taken')
})

t.test('accessors take one value or a list, an id or an object', async (t) => {
  t.strictSame(idsOf(['a:1', null, { id: 'a:2' }, { type: 'Link', href: 'a:3' }, {}]), ['a:1', 'a:2', 'a:3'])
  t.equal(textOf({ nameMap: { fr: 'salut' } }, 'name'), 'salut')
  t.ok(sameOrigin('https://A.example:443/1', 'https://a.example/2'))
  t.notOk(sameOrigin('urn:a', 'urn:a'))
})

t.test('mangled input is read or refused, and what is read can be written', async (t) => {
  const sources = Object.values(SPELLINGS)
  const spliced = fc
    .tuple(fc.constantFrom(...sources), fc.nat(900), fc.nat(12), fc.string({ maxLength: 3 }))
    .map(([[type, text], at, cut, put]) => [
      type,
      text.slice(0, at % text.length) + put + text.slice((at % text.length) + cut),
    ])
  const words = [
    '@context',
    '@id',
    '@type',
    '@value',
    '@list',
    '@graph',
    '@language',
    'id',
    'type',
    'object',
    'to',
    'name',
  ]
  const word = fc.constantFrom(
    ...words,
    'nameMap',
    'as:name',
    'orderedItems',
    '__proto__',
    'toString',
    'a:b',
    '_:b',
    'Note',
  )
  const { object } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      word,
      fc.constantFrom(null, 1, true),
      tie('object'),
      fc.array(tie('value'), { maxLength: 2 }),
    ),
    object: fc.dictionary(word, tie('value'), { maxKeys: 3 }),
  }))
  const invented = object.map((json) => [JSON_TYPE, JSON.stringify(json)])
  const outcomes = { read: 0, refused: 0 }
  await fc.assert(
    fc.asyncProperty(fc.oneof(spliced, invented), fc.constantFrom('client', 'server'), async ([type, text], from) => {
      try {
        new Parser({ baseIRI: base }).parse(await toTurtle(await read(text, type, from)))
        outcomes.read++
      } catch (error) {
        if (!(error instanceof Refusal)) throw error
        outcomes.refused++
      }
    }),
    { seed: 7, numRuns: 1500 },
  )
  t.ok(outcomes.read > 100)
  t.ok(outcomes.refused > 100)
})

t.test("other servers' documents are read by their keys, and written as Turtle", needsCorpus, async (t) => {
  const files = corpusFiles('activitypub')
  t.equal(files.length, 124)
  for (const file of files) {
    const document = await read(readFileSync(file), JSON_TYPE, 'server')
    const keys = Object.keys(JSON.parse(readFileSync(file))).filter((key) => key !== '@context')
    t.strictSame(Object.keys(document), keys, file)
    t.ok(new Parser().parse(await toTurtle(document)).some(({ subject }) => subject.value === (document.id ?? '')))
  }
})

const INVALID = {
  'array-at-top': /2 subjects/,
  'bad-character-set': /UTF-8/,
  'collection-with-non-page-first': /^first/,
  'content-map-with-invalid-language-tag': /^contentMap/,
  'name-as-namemap': /^nameMap/,
  'namemap-as-name': /^name /,
  'number-as-actor': /^actor/,
  'number-as-content': /^content/,
  'number-as-context': /^@context/,
  'number-as-id': /^id/,
  'number-as-name': /^name/,
  'number-as-object': /^object/,
  'number-as-type': /^type/,
  'number-at-top': /JSON object/,
  'ordered-collection-with-items': /^items/,
  'ordered-collection-with-non-page-first': /^first/,
  'other-context': /^@context/,
  'relative-uri-for-url': /^url/,
  'string-at-top': /JSON object/,
  'unordered-collection-with-ordered-items': /^orderedItems/,
  'vocabulary-ex196-jsonld': /not valid JSON/,
  'vocabulary-ex181-jsonldb': /^object\.startTime/,
  simple0011: /^name /,
  simple0012: /^name /,
}

t.test("the W3C's valid documents are read, and its invalid ones refused", needsCorpus, async (t) => {
  for (const file of corpusFiles('activitystreams')) {
    const message = INVALID[basename(file, '.json')]
    if (message) await t.rejects(read(readFileSync(file)), { name: 'Refusal', message }, file)
    else t.equal(await read(readFileSync(file)).then(() => 'read', String), 'read', file)
  }
})
