import { SESv2 } from '@aws-sdk/client-sesv2';
import { Optout } from 'cdk-optout/client';

const optout = new Optout({ issueFunction: process.env.ISSUE_FUNCTION! });
const ses = new SESv2();
const people = [{ email: 'ada@example.com' }, { email: 'bo@example.com' }];

for await (const result of optout.issue(people)) {
  if (result.status !== 'issued') continue;
  await ses.sendEmail({
    FromEmailAddress: 'news@example.org',
    Destination: { ToAddresses: [result.recipient.email] },
    Content: {
      Simple: {
        Subject: { Data: 'January sale' },
        Body: { Text: { Data: `Kettles are half price. Unsubscribe: ${result.url}` } },
        Headers: Object.entries(result.headers!).map(([Name, Value]) => ({ Name, Value })),
      },
    },
  });
}
