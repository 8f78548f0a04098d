import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { useFolder } from '../support/command';
import { newEmail, useService } from '../support/service';

const service = useService();
const path = useFolder();
const runbook = readFileSync(join(__dirname, '../../docs/runbook.md'), 'utf8');

/** The runbook's two commands, from the start of time. */
async function bringBack(type: string) {
  const sql = /--sql "([^"]+)"/
    .exec(runbook)[1]
    .replaceAll('2027', '2000')
    .replace("'applied'", `'${type}'`);
  await service.settle();
  const gap = await service.optout('audit', '--csv', '--sql', sql);
  writeFileSync(path('gap.csv'), gap.stdout);
  const imported = await service.optout('import', path('gap.csv'));
  for (const { status, stderr } of [gap, imported]) expect(status && stderr).toBe(0);
}

test('after a restore, the audit trail brings back everyone who left since the backup', async () => {
  const [left, leftTopic, paused, bounced, stayed] = Array.from({ length: 5 }, newEmail);
  await service.click((await service.issue(left)).url);
  await service.click((await service.issue(leftTopic, { topic: '=news' })).url);
  await service.issue(stayed);
  await service.manage('import', {
    entries: [
      { recipient: { email: paused }, reason: 'paused', until: '2100-01-01' },
      { recipient: { email: bounced }, reason: 'bounce', date: '2020-01-01' },
    ],
  });
  await service.settle();
  await service.sql('truncate optout.decisions, optout.recipients');
  expect(await service.verdict(left)).toBe('allowed');

  await bringBack('applied');
  const verdicts = [left, paused, bounced, stayed, leftTopic].map((each) => service.verdict(each));
  expect(await Promise.all(verdicts)).toEqual([
    'unsubscribed',
    'paused',
    'bounce',
    'allowed',
    'allowed',
  ]);
  expect(await service.verdict(leftTopic, { topic: '=news' })).toBe('unsubscribed');
});

test('a click that was told to try again can be honoured from its record', async () => {
  const email = newEmail();
  const { url } = await service.issue(email);
  service.proxy.break('sqs');
  expect((await service.click(url)).status).toBe(503);
  service.proxy.mend();

  await bringBack('failed');
  expect(await service.verdict(email)).toBe('unsubscribed');
});
