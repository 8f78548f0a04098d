import { SNS } from '@aws-sdk/client-sns';
import { Optout } from 'cdk-optout/client';

const optout = new Optout({ issueFunction: process.env.ISSUE_FUNCTION! });
const sns = new SNS();

for await (const result of optout.issue([{ phone: '+14155550123' }], { channel: 'SMS' })) {
  if (result.status !== 'issued') continue;
  await sns.publish({
    PhoneNumber: result.recipient.phone,
    Message: `Kettles are half price. Reply STOP or visit ${result.shortUrl} to opt out.`,
  });
}
