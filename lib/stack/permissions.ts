import { Stack } from 'aws-cdk-lib';
import {
  PolicyStatement,
  ServicePrincipal,
  type Conditions,
  type IGrantable,
} from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import type { ITopic } from 'aws-cdk-lib/aws-sns';

/** Exactly these actions. CDK's own `grant` methods each allow several that are never called. */
export function allow(
  grantee: IGrantable,
  actions: string[],
  resources: string[],
  conditions?: Conditions,
): void {
  grantee.grantPrincipal.addToPrincipalPolicy(
    new PolicyStatement({ actions, resources, conditions }),
  );
}

/** Lets one service use the key on the grantee's behalf. Keys that AWS manages need no grant. */
export function allowKey(
  grantee: IGrantable,
  key: IKey | undefined,
  service: 'dynamodb' | 'secretsmanager' | 'sqs' | 's3',
): void {
  if (!key) return;
  const encrypts = service === 'sqs' || service === 's3';
  allow(grantee, ['kms:Decrypt', ...(encrypts ? ['kms:GenerateDataKey'] : [])], [key.keyArn], {
    StringEquals: { 'kms:ViaService': `${service}.${Stack.of(key).region}.amazonaws.com` },
  });
}

export function allowSecret(grantee: IGrantable, secret: ISecret): void {
  // Secrets Manager puts six random characters after the name.
  const arn = secret.secretFullArn ?? `${secret.secretArn}-??????`;
  allow(grantee, ['secretsmanager:GetSecretValue'], [arn]);
  allowKey(grantee, secret.encryptionKey, 'secretsmanager');
}

export function allowInvoke(grantee: IGrantable, ...functions: IFunction[]): void {
  const arns = functions.map(({ functionArn }) => functionArn);
  allow(grantee, ['lambda:InvokeFunction'], arns);
}

/** Lets an AWS service publish for this account. It changes nothing on an imported topic. */
export function allowPublishing(topic: ITopic, service: string): void {
  topic.addToResourcePolicy(
    new PolicyStatement({
      principals: [new ServicePrincipal(`${service}.amazonaws.com`)],
      actions: ['sns:Publish'],
      resources: [topic.topicArn],
      conditions: { StringEquals: { 'aws:SourceAccount': Stack.of(topic).account } },
    }),
  );
}
