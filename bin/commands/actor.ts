import type { Command } from 'commander'

export function addActorCommands(_program: Command): void {}
