import { Optout } from 'cdk-optout/client';

const optout = new Optout({ url: process.env.BASE_URL!, accessToken: process.env.ACCESS_TOKEN! });
const results = await optout.check([{ email: 'ada@example.com' }, { email: 'bo@example.com' }]);

for (const { recipient, status } of results) console.log(recipient.email, status);
