/** HTML or SVG that is safe to put in a page as it is. */
export class Markup {
  constructor(private readonly source: string) {}

  toString(): string {
    return this.source
  }
}

type Part = Markup | string | number | undefined | false | readonly Part[]

/** A template tag that escapes every value that is not itself markup. */
export function markup(literals: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(String.raw({ raw: literals }, ...parts.map(render)))
}

function render(part: Part): string {
  if (part === undefined || part === false) return ''
  if (part instanceof Markup) return part.toString()
  if (typeof part === 'object') return part.map(render).join('')
  return String(part).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
}
