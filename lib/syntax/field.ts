/** Response fields, by lower-case name. Only Set-Cookie is a list. */
export type Fields = Record<string, string | string[]>

const NOT_FIELD_TEXT = /[^\t\x20-\x7e\x80-\xff]/

/** Refuses what could end a field early, or cannot be sent, whichever adapter sends it. */
export function checkFields(fields: Fields): void {
  for (const name in fields) {
    if (NOT_FIELD_TEXT.test(String(fields[name]))) {
      throw new TypeError(`The ${name} field holds a control or non-Latin character: percent-encode it`)
    }
  }
}

/** The names go through `Headers`, which refuses a bad one and puts the rest in lower case. */
export function fieldsFrom(record: Readonly<Record<string, string>> | undefined): Fields {
  return Object.fromEntries(new Headers(record))
}

export function addVary(fields: Fields, names: string): void {
  fields.vary = fields.vary ? `${fields.vary}, ${names}` : names
}

/** Makes a URI reference of an IRI reference. Escapes that are there stay as they are. */
export function formatLocation(reference: string): string {
  return percentEncode(reference, /[^!-~]|["<>\\^`{|}]/u)
}

export function percentEncode(text: string, unsafe: RegExp): string {
  if (!unsafe.test(text)) return text
  return Array.from(text, (character) =>
    unsafe.test(character) ? Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&') : character,
  ).join('')
}
