import type { Command } from 'commander';
import { examples } from './options';
import { printReply, withSendingOptions, type SendingOptions } from './sending';

export function checkCommand(program: Command): void {
  withSendingOptions(program.command('check'))
    .description('say who may be mailed, without issuing anything')
    .argument('<address...>', 'email addresses, phone numbers or push ids')
    .addHelpText('after', examples('check ada@example.com bo@example.com --topic news'))
    .action((addresses: string[], options: SendingOptions, command: Command) =>
      printReply(addresses, { ...options, checkOnly: true }, command),
    );
}
