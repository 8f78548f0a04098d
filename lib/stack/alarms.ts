import { ComparisonOperator, type AlarmProps } from 'aws-cdk-lib/aws-cloudwatch';
import { BUFFER_SECONDS } from './audit-trail';
import type { Signals } from './signals';

type Definition = Pick<AlarmProps, 'metric' | 'threshold' | 'comparisonOperator'> & {
  meaning: string;
  /** For how many periods of five minutes in a row. */
  periods?: number;
};

/** By the heading of each one's entry in docs/runbook.md. */
export function alarmsOf(signals: Signals): Record<string, Definition> {
  return {
    OldestUpdate: {
      meaning: 'Opt-outs have waited 15 minutes, and checks do not see them yet: hold your sends.',
      metric: signals.oldestUpdate,
      threshold: 15 * 60,
    },
    DeadLetters: {
      meaning: 'A message could not be applied. It may be an opt-out, and it will expire.',
      metric: signals.deadLetters,
      threshold: 1,
    },
    ServerErrors: {
      meaning: 'A request failed. Mailbox providers are not known to retry a one-click opt-out.',
      metric: signals.serverErrors,
      threshold: 1,
    },
    BlockedPosts: {
      meaning:
        'The firewall refuses POSTs. If they come from a mailbox provider, they are opt-outs.',
      metric: signals.blockedPosts,
      threshold: 1,
    },
    FunctionThrottles: {
      meaning: "Lambda refuses invocations: the account's concurrency quota is used up.",
      metric: signals.functionThrottles,
      threshold: 1,
    },
    TableThrottles: {
      meaning: 'DynamoDB keeps refusing reads or writes of links.',
      metric: signals.tableThrottles,
      threshold: 1,
      periods: 2,
    },
    AuditWrites: {
      meaning: 'Functions cannot hand audit records to Firehose.',
      metric: signals.counted('auditWriteFailures'),
      threshold: 1,
      periods: 2,
    },
    AuditDelivery: {
      meaning: 'Firehose cannot write audit records to S3, and drops them after 24 hours.',
      metric: signals.oldestAuditRecord,
      threshold: 3 * BUFFER_SECONDS,
    },
    UnknownTokens: {
      meaning: 'Many clicks carry unknown tokens: someone is guessing, or real links are broken.',
      metric: signals.counted('unknownTokens'),
      threshold: 100,
    },
    ...(signals.database && {
      DatabaseStorage: {
        meaning: 'Postgres is nearly full, and its storage has not grown.',
        metric: signals.database.freeStorage,
        // RDS adds storage at a tenth, which is 2 GiB at the least.
        threshold: 1.5 * 2 ** 30,
        comparisonOperator: ComparisonOperator.LESS_THAN_THRESHOLD,
      },
    }),
  };
}
