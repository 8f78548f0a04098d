import type { Command } from 'commander';
import { examples, recipientOf, type AddressOptions } from './options';
import { present, table, type Cell } from './output';
import { describeSuppressions, how, personCommand } from './person';
import { connect } from './service';

export function statusCommand(program: Command): void {
  personCommand(program, 'status')
    .description("show a person's choices and links")
    .addHelpText('after', examples('status ada@example.com', 'status +14155550123 --json'))
    .action(async (address: string, options: AddressOptions, command: Command) => {
      const recipient = recipientOf(address, options);
      const service = await connect(command);
      const status = await service.manage({
        action: 'status',
        recipient,
        country: options.country,
      });
      present(command, status, [
        ...describeSuppressions(status.suppressions),
        ...(status.erasedAt ? ['', `The address was erased on ${status.erasedAt}.`] : []),
        ...section(
          'Choices, newest first:',
          ['when', 'choice', 'scope', 'topic', 'reason', 'how'],
          status.decisions.map((d) => [d.decidedAt, d.action, d.scope, d.topic, d.reason, how(d)]),
        ),
        ...section(
          'Links, newest first:',
          ['issued', 'state', 'expires', 'scope', 'topic', 'campaign', 'uses'],
          status.links.map((l) => [
            l.createdAt,
            l.state,
            l.expiresAt ?? 'never',
            l.scope,
            l.topic,
            l.campaign,
            l.usageCount,
          ]),
        ),
      ]);
    });
}

function section(title: string, headings: string[], rows: Cell[][]): string[] {
  return rows.length > 0 ? ['', title, ...table(headings, rows)] : [];
}
