import { Optout } from 'cdk-optout/client';

const optout = new Optout({ issueFunction: process.env.ISSUE_FUNCTION! });
const people = [{ email: 'ada@example.com' }, { email: 'bo@example.com' }];

for await (const result of optout.issue(people, { campaign: '2027-01-sale' })) {
  if (result.status === 'issued') console.log('send', result.recipient.email, result.url);
  else console.log('skip', result.recipient.email, result.status);
}
