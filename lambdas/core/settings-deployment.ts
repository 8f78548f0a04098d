import * as v from 'valibot';
import * as field from './fields';

/** WAF's smallest and largest rate limits. */
const rate = field.wholeNumber(10, 2_000_000_000);

export const deploymentSettings = {
  /**
   * The name of the token table.
   * @default - CloudFormation names it
   */
  tableName: v.optional(
    v.pipe(v.string(), v.regex(/^[\w.-]{3,255}$/, 'must be 3 to 255 letters, digits, _ . or -')),
  ),
  /**
   * How many requests one IP address may make in five minutes, and who is exempt.
   * @default { get: 1000, post: 100000, allow: [] }
   */
  rateLimits: v.optional(
    v.strictObject({
      /** The limit on every method but POST. */
      get: v.optional(rate, 1000),
      /** The limit on POST. Mailbox providers post for millions of people from a few addresses. */
      post: v.optional(rate, 100_000),
      /** Address ranges in CIDR notation that are never limited. */
      allow: v.optional(v.array(v.string()), []),
    }),
    {},
  ),
  /**
   * How many days audit records are kept.
   * @default - for ever
   */
  auditRetentionDays: v.optional(field.wholeNumber(1, 36_500)),
  /**
   * How many days the database's backups are kept.
   * @default 7
   */
  backupRetentionDays: v.optional(field.wholeNumber(1, 35), 7),
};
