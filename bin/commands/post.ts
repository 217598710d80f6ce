import type { Command } from 'commander'

export function addPostCommands(_program: Command): void {}
