import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { newEmail, useService } from '../support/service';

const service = useService();

/** `fetch` does not let a caller set `Host`. */
async function ask(method: string, path: string, headers = {}, to?: string) {
  const sent = request(service.url + path, { method, headers });
  const [reply] = await once(sent.end(to && String(new URLSearchParams({ to }))), 'response');
  return { status: reply.statusCode, body: await text(reply) };
}

test.each([
  [{ Origin: 'https://example.com' }, 403, 0],
  [{ Origin: 'null' }, 403, 0],
  [{ 'Sec-Fetch-Site': 'same-site' }, 403, 0],
  [{ Host: 'example.com', Origin: 'http://example.com' }, 403, 0],
  [{ Host: 'localhost:4000', Origin: 'http://localhost:4000' }, 303, 1],
])('a post with %j gets %d and issues %d links', async (headers, status, links) => {
  const email = newEmail();
  expect((await ask('POST', '/demo/send', headers, email)).status).toBe(status);
  expect((await service.manage('status', { recipient: { email } })).links).toHaveLength(links);
});

test('the inbox cannot be read under another host name', async () => {
  expect((await ask('GET', '/', { Host: 'localhost.example.com' })).status).toBe(403);
});

test('a bad address is explained, and stays text', async () => {
  const { status, body } = await ask('POST', '/demo/send', {}, '"><i');
  expect(status).toBe(400);
  expect(body).toContain('Not sent: email has no @.');
  expect(body).toContain('value="&#34;&#62;&#60;i"');
});
