import type { Command } from 'commander';

export const listCommands: ((program: Command) => void)[] = [];
