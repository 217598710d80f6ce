/** Runs a few tasks at a time for each host, and the others as those end. */
export class HostSlots {
  private readonly hosts = new Map<string, { running: number; waiting: (() => void)[] }>()
  /** Over all hosts. */
  running = 0

  constructor(private readonly perHost: number) {}

  async run<T>(host: string, task: () => Promise<T>): Promise<T> {
    const slots = this.hosts.get(host) ?? { running: 0, waiting: [] }
    this.hosts.set(host, slots)
    if (slots.running < this.perHost) {
      slots.running++
      this.running++
    } else {
      await new Promise<void>((resume) => slots.waiting.push(resume))
    }
    try {
      return await task()
    } finally {
      const next = slots.waiting.shift()
      if (next) {
        next()
      } else {
        this.running--
        if (--slots.running === 0) this.hosts.delete(host)
      }
    }
  }

  hasWaiting(host: string): boolean {
    return (this.hosts.get(host)?.waiting.length ?? 0) > 0
  }
}
