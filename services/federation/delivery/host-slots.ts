import { Semaphore } from '../../concurrency/semaphore.js'

/** Runs a few tasks at a time for each host, and the others as those end. */
export class HostSlots {
  private readonly hosts = new Map<string, Semaphore>()

  constructor(private readonly perHost: number) {}

  /** Over all hosts. */
  get running(): number {
    return [...this.hosts.values()].reduce((sum, { running }) => sum + running, 0)
  }

  run<T>(host: string, task: () => Promise<T>): Promise<T> {
    const slots = this.hosts.get(host) ?? new Semaphore(this.perHost)
    this.hosts.set(host, slots)
    return slots.run(task).finally(() => this.hosts.get(host)?.running === 0 && this.hosts.delete(host))
  }

  hasWaiting(host: string): boolean {
    return (this.hosts.get(host)?.waiting ?? 0) > 0
  }
}
