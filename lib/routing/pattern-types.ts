import type { Description } from '../openapi/description.js'

type Characters<Text extends string, Found = never> = Text extends `${infer First}${infer Rest}`
  ? Characters<Rest, Found | First>
  : Found

type Letter = Characters<'abcdefghijklmnopqrstuvwxyz'>
type WordCharacter = Letter | Uppercase<Letter> | Characters<'0123456789_'>

/** `id,likes` gives `id`. */
type LeadingWord<
  Text extends string,
  Word extends string = '',
> = Text extends `${infer First extends WordCharacter}${infer Rest}` ? LeadingWord<Rest, `${Word}${First}`> : Word

type ParameterOf<Segment extends string> = Segment extends `${':' | '*'}${infer Text}` ? LeadingWord<Text> : never

/** `/albums/:album/:name.jpg` gives `'album' | 'name'`. */
type ParametersOf<Pattern extends string> = Pattern extends `${infer Segment}/${infer Rest}`
  ? ParameterOf<Segment> | ParametersOf<Rest>
  : ParameterOf<Pattern>

type RequiredKeys<Params> = {
  [Key in keyof Params]-?: Record<never, never> extends Pick<Params, Key> ? never : Key
}[keyof Params]

type Lacking<Pattern extends string, Params> = Exclude<RequiredKeys<Params>, ParametersOf<Pattern>> & string

/** `Pattern` if it has every parameter that a class needs; else a text that makes the compiler's error say which it lacks. */
export type PatternFor<Pattern extends string, Params> = string extends Pattern
  ? Pattern
  : [Lacking<Pattern, Params>] extends [never]
    ? Pattern
    : `a pattern with :${Lacking<Pattern, Params>}`

/** The last arguments of `route()`. The context is needed where the class has one. */
export type RouteArguments<Context> = undefined extends Context
  ? [context?: Context, description?: Description]
  : [context: Context, description?: Description]
