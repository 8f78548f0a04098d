const { App, Stack } = require('aws-cdk-lib');
const { UnsubscribeService } = require('cdk-optout');

const app = new App({ outdir: 'cdk.out' });
new UnsubscribeService(new Stack(app, 'Mail'), 'Optout', {
  senderName: 'Example Shop',
  contact: 'privacy@example.com',
});
app.synth();
