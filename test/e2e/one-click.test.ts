import { simpleParser } from 'mailparser';
import { createTransport } from 'nodemailer';
import { sha256 } from '../../lambdas/core/recipients/recipient';
import { newKeyPair } from '../../lib/local/key-pair';
import { newEmail, newPhone, useService } from '../support/service';

const service = useService({ settings: { contact: 'privacy@example.com' } });

test('a signed message carries the link, one click opts out, and the trail has the proof', async () => {
  const email = newEmail();
  const { headers, token } = await service.issue(email, { campaign: 'sale' });

  const { privateKey } = newKeyPair('rsa');
  const transport = createTransport({
    streamTransport: true,
    buffer: true,
    dkim: {
      domainName: 'example.org',
      keySelector: 'mail',
      privateKey: privateKey.export({ type: 'pkcs8', format: 'pem' }).toString(),
      headerFieldNames: 'From:To:Subject:List-Unsubscribe:List-Unsubscribe-Post',
    },
  });
  const { message } = await transport.sendMail({
    from: 'news@example.org',
    to: email,
    subject: 'Sale',
    text: 'Hello',
    headers: Object.fromEntries(
      Object.entries(headers).map(([name, value]) => [name, { prepared: true, value }]),
    ),
  });

  const mail = await simpleParser(message);
  const list = mail.headers.get('list');
  expect(mail.headers.get('dkim-signature').params.h.replace(/\s/g, '')).toMatch(
    /list-unsubscribe:list-unsubscribe-post/i,
  );
  expect(list['unsubscribe-post'].name).toBe('List-Unsubscribe=One-Click');

  const reply = await service.click(list.unsubscribe.url, undefined, {
    'User-Agent': 'Mailbox/1.0',
  });
  expect(reply.status).toBe(200);
  expect(reply.headers.has('set-cookie')).toBe(false);

  const evidence = {
    version: 2,
    action: 'opt_out',
    token_hash: sha256(token),
    scope: 'EMAIL',
    campaign: 'sale',
    source: 'one_click',
    ip: '127.0.0.1',
    user_agent: 'Mailbox/1.0',
  };
  const [requested, applied, ...others] = await service.audit(email);
  expect(requested).toMatchObject({ ...evidence, type: 'requested', outcome: 'accepted' });
  expect(applied).toMatchObject({
    ...evidence,
    type: 'applied',
    in_force: true,
    requested_at: requested.occurred_at,
  });
  expect(others).toEqual([]);
  expect(await service.issue(email)).toEqual({ status: 'suppressed', reason: 'unsubscribed' });
});

describe('what a link stops', () => {
  const person = () => ({ email: newEmail(), phone: newPhone(), pushId: `Device-${newEmail()}` });
  const verdicts = async ({ email, phone, pushId }, topic?: string) => [
    await service.verdict({ email }, { topic }),
    await service.verdict({ phone }, { topic, channel: 'SMS' }),
    await service.verdict({ pushId }, { topic, channel: 'PUSH' }),
  ];
  const [yes, no] = ['allowed', 'unsubscribed'];

  test.each([
    [{}, undefined, [no, yes, yes]],
    [{ channel: 'SMS' }, undefined, [yes, no, yes]],
    [{ scope: 'PUSH' }, undefined, [yes, yes, no]],
    [{ scope: 'ALL' }, undefined, [no, no, no]],
    [{ topic: 'news' }, { action: 'all' }, [no, no, no]],
  ])(
    'issued with %j and posted %j, email, SMS and push are %j',
    async (options, form, expected) => {
      const recipient = person();
      await service.click((await service.issue(recipient, options)).url, form);
      expect(await verdicts(recipient)).toEqual(expected);
      expect(await verdicts(recipient, 'any')).toEqual(expected);
    },
  );

  test.each([
    ['EMAIL', [no, yes, yes]],
    ['ALL', [no, no, no]],
  ])('a topic narrows the scope %s', async (scope, expected) => {
    const recipient = person();
    await service.click((await service.issue(recipient, { scope, topic: 'product:42' })).shortUrl);
    expect(await verdicts(recipient, 'product:42')).toEqual(expected);
    expect(await verdicts(recipient, 'product:43')).toEqual([yes, yes, yes]);
    expect(await verdicts(recipient)).toEqual([yes, yes, yes]);
  });

  test('"stop everything" covers a number that the link did not know, until that number opts in', async () => {
    const { email, phone } = person();
    await service.click((await service.issue(email)).url, { action: 'all' });
    expect(await service.verdict({ email, phone }, { channel: 'SMS' })).toBe(no);

    await service.manage('opt-in', { recipient: { phone }, reason: 'signed up for texts' });
    expect(await service.verdict({ email, phone }, { channel: 'SMS' })).toBe(yes);
    expect(await service.verdict({ email, phone })).toBe(no);
  });
});

test('links, choices and evidence survive a restart', async () => {
  const [gone, staying] = [newEmail(), newEmail()];
  await service.click((await service.issue(gone)).url);
  const { token } = await service.issue(staying);

  await service.stop();
  await service.start();

  expect(await service.verdict(gone)).toBe('unsubscribed');
  expect((await service.audit(gone)).map(({ type }) => type)).toEqual(['requested', 'applied']);
  await service.click(`${service.url}/u/${token}`);
  expect(await service.verdict(staying)).toBe('unsubscribed');
});
