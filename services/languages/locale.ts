import type English from './en.json'

type Messages = (typeof English)['messages']

/** The key of a message. */
export type Message = { [Key in keyof Messages]: Messages[Key] extends string ? Key : never }[keyof Messages]
/** The key of a message that has a form for each plural category. */
export type CountedMessage = Exclude<keyof Messages, Message>

/** The content of a language's file. */
export interface Language {
  /** In the language itself. */
  name: string
  /** The regional forms that browsers are offered. The first formats dates for a tag that has no region. */
  locales: string[]
  messages: Record<string, string | Partial<Record<Intl.LDMLPluralRule, string>> | undefined>
}

/** With their results in British English. */
const DATE_STYLES = {
  /** Tuesday, 2 March 2027 */
  full: { dateStyle: 'full' },
  /** 2 March 2027 */
  long: { dateStyle: 'long' },
  /** 2 Mar 2027 */
  medium: { day: 'numeric', month: 'short', year: 'numeric' },
  /** Tue, 2 Mar 2027 */
  short: { weekday: 'short', day: 'numeric', month: 'short', year: 'numeric' },
  /** Tue 2 Mar */
  dayInYear: { weekday: 'short', day: 'numeric', month: 'short' },
  /** March 2027 */
  monthAndYear: { month: 'long', year: 'numeric' },
  /** Mar */
  month: { month: 'short' },
  /** Tue */
  weekday: { weekday: 'short' },
  /** 19:05 */
  time: { timeStyle: 'short' },
} satisfies Record<string, Intl.DateTimeFormatOptions>

type DateStyle = keyof typeof DATE_STYLES

/** The messages of one language, with the dates, numbers and plurals of one region. */
export class Locale {
  /** From 0 for Sunday, as `getUTCDay` counts. */
  readonly firstWeekday: number
  private readonly regional: string
  private readonly plurals: Intl.PluralRules
  private readonly numbers: Intl.NumberFormat
  private readonly dates = new Map<DateStyle, Intl.DateTimeFormat>()

  constructor(
    readonly tag: string,
    private readonly language: Language,
    private readonly fallback: Language,
  ) {
    this.regional = tag.includes('-') ? tag : (language.locales[0] ?? tag)
    this.plurals = new Intl.PluralRules(this.regional)
    this.numbers = new Intl.NumberFormat(this.regional)
    // Node 20 has the property, and later versions the method.
    const locale: Intl.Locale & { weekInfo?: { firstDay: number }; getWeekInfo?(): { firstDay: number } } =
      new Intl.Locale(this.regional)
    this.firstWeekday = ((locale.getWeekInfo?.() ?? locale.weekInfo)?.firstDay ?? 1) % 7
  }

  /** A message, with `values` in the place of `{0}`, `{1}` and so on. */
  say(key: Message, ...values: (string | number)[]): string {
    return this.parts(key, values).join('')
  }

  /** A message in the plural form that fits the count, which takes the place of `{0}`. */
  count(key: CountedMessage, count: number): string {
    return this.parts(key, [this.number(count)], count).join('')
  }

  /** A message's text and its values, in order. The values may be of any kind, such as elements. */
  parts<Value>(key: string, values: readonly Value[], count = 0): (string | Value)[] {
    const message = this.language.messages[key] ?? this.fallback.messages[key] ?? key
    const text = typeof message === 'string' ? message : (message[this.plurals.select(count)] ?? message.other ?? key)
    return text.split(/\{(\d)\}/).map((part, index) => (index % 2 === 0 ? part : (values[Number(part)] ?? '')))
  }

  number(value: number): string {
    return this.numbers.format(value)
  }

  /** Formats a wall time. */
  date(wall: number, style: DateStyle): string {
    const format =
      this.dates.get(style) ??
      new Intl.DateTimeFormat(this.regional, { ...DATE_STYLES[style], timeZone: 'UTC', calendar: 'gregory' })
    this.dates.set(style, format)
    return format.format(wall)
  }

  /** A day's short form, with the year only if that is not the one of `near`. */
  dayNear(wall: number, near: number): string {
    return this.date(wall, new Date(wall).getUTCFullYear() === new Date(near).getUTCFullYear() ? 'dayInYear' : 'short')
  }
}
