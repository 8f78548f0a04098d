import { Optout } from 'cdk-optout/client';

const optout = new Optout({ issueFunction: process.env.ISSUE_FUNCTION! });
const alert = { channel: 'PUSH', topic: 'product:42', topicName: 'Kettle price alerts' } as const;

for await (const result of optout.issue([{ pushId: 'device-token-1' }], alert)) {
  if (result.status !== 'issued') continue;
  const message = {
    token: result.recipient.pushId,
    notification: { title: 'Price drop', body: 'The blue kettle is half price.' },
    data: { unsubscribeUrl: result.shortUrl },
  };
  console.log(JSON.stringify({ message }));
}
