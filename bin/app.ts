import { App, Stack } from 'aws-cdk-lib';
import { UnsubscribeService } from '../lib';
import { settingsFromContext } from '../lib/stack/context';

const stack = new Stack(new App(), 'Optout', { description: 'Optout, an unsubscribe service' });

// CDK leaves the id "Default" out of logical ids, so the outputs keep their plain names.
new UnsubscribeService(stack, 'Default', settingsFromContext(stack));
