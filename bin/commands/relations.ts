import type { Command } from 'commander'

export function addRelationsCommands(_program: Command): void {}
