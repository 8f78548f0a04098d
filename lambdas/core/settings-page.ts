import * as v from 'valibot';
import * as field from './fields';

const MAX_TOPICS = 20;

export const pageSettings = {
  /**
   * Who the messages are from, as recipients know you.
   * @default - the pages name no sender
   */
  senderName: v.optional(field.line(80)),
  /**
   * The email address or HTTPS page to turn to when a link does not help.
   * @default - the pages say to reply to the sender
   */
  contact: v.optional(field.line(200)),
  /**
   * The topics that the preference page offers, each as `{ id, name }`.
   * @default []
   */
  topics: v.optional(
    field.listOf(v.strictObject({ id: field.topic, name: field.topicName }), MAX_TOPICS),
    [],
  ),
};
