import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { Topic, type ITopic } from 'aws-cdk-lib/aws-sns';
import { LambdaSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import { Construct } from 'constructs';
import { allowPublishing } from './permissions';
import type { Plan } from './plan';

/** The topic through which SES and End User Messaging tell of bounces, complaints and STOP. */
export class Feedback extends Construct {
  readonly topic: ITopic;

  constructor(scope: Construct, id: string, { feedbackTopic }: Plan, reader: IFunction) {
    super(scope, id);
    // Not encrypted: these services cannot use the key that AWS manages for SNS.
    this.topic = feedbackTopic ?? new Topic(this, 'Topic', { enforceSSL: true });
    for (const service of ['ses', 'sms-voice']) allowPublishing(this.topic, service);
    this.topic.addSubscription(new LambdaSubscription(reader));
  }
}
