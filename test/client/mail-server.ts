import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';
import { close, listen, LOOPBACK } from '../../lib/local/http';

/** An SMTP server, and an endpoint for SES and SNS, that keep what they are given. */
export function useMailServer() {
  const server = {
    smtpUrl: '',
    awsUrl: '',
    smtp: [] as { to: string[]; raw: string }[],
    aws: [] as string[],
  };
  const smtp = new SMTPServer({
    disabledCommands: ['AUTH', 'STARTTLS'],
    disableReverseLookup: true,
    async onData(stream, { envelope }, done) {
      const to = envelope.rcptTo.map(({ address }) => address);
      server.smtp.push({ to, raw: await text(stream) });
      done();
    },
  });
  const aws = createServer(async (request, response) => {
    server.aws.push(await text(request));
    const isSes = request.url.startsWith('/v2/email');
    response.end(
      isSes ? '{"MessageId":"1"}' : '<PublishResponse><PublishResult/></PublishResponse>',
    );
  });

  beforeAll(async () => {
    await once(smtp.listen(0, LOOPBACK), 'listening');
    server.smtpUrl = `smtp://${LOOPBACK}:${smtp.server.address().port}`;
    server.awsUrl = `http://${LOOPBACK}:${await listen(aws)}`;
  });
  beforeEach(() => void Object.assign(server, { smtp: [], aws: [] }));
  afterAll(() => Promise.all([close(aws), new Promise((resolve) => smtp.close(resolve))]));
  return server;
}
