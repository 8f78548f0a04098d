import type { Command } from 'commander';

export const auditCommands: ((program: Command) => void)[] = [];
