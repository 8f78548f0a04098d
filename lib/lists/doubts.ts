import { quoted } from './cells';
import { listed, type Column, type Survey } from './columns';
import { decides, hasValue, holdsDates, isBoolean, type Signal } from './signals';
import { booleanOf, isLeaving, meaningOfReply, mentioned } from './statuses';
import type { OptOutReason } from './verdict';
import * as word from './vocabulary';
import { wordsOf } from './words';

export const EVERY_ROW = 'pass --status-column none if every row is an opt-out';

/** What a file's name says of its rows. A block is a mail server's passing refusal. */
export function meaningOfTitle(title: string): OptOutReason | 'soft' | undefined {
  const words = wordsOf(title).replace(/(\p{L})(\d)/gu, '$1 $2');
  if (/\bsoft ?bounce|\bblocks\b/.test(words) && !word.HARD.in(words)) return 'soft';
  // "list-cleaned" and "invalid-rows" are somebody's working copies.
  const telling = words.replace(
    /(?<!^|mailchimp )\bclean(ed)?\b|\binvalid\b(?! (emails?|addresses))/g,
    '',
  );
  const [first, ...others] = mentioned(telling).filter(
    (meaning) => meaning !== 'hard' && meaning !== 'soft',
  );
  const sole = others.every((meaning) => meaning === 'suppressed');
  if (sole && (first === 'bounce' || first === 'complaint')) return first;
  return first && 'unsubscribed';
}

/** Stops where the file may hold subscribers who would be opted out, or the reverse. */
export function refuseDoubts(
  { columns, rows }: Survey,
  signals: Signal[],
  title: string,
  as?: OptOutReason,
): void {
  const titled = meaningOfTitle(title);
  const deciding = signals.filter(decides);
  const allLeft =
    (as ?? titled) !== undefined ||
    signals.some(
      ({ column }) => hasValue(column, isLeaving) || [...column.values].some(meaningOfReply),
    );

  const unread = columns.filter((column) => !signals.some((signal) => signal.column === column));
  const doubtful = unread.filter((column) => maySayWhoLeft(column, deciding.length > 0, allLeft));
  if (doubtful.length > 0) {
    throw new Error(
      `It is not clear whether ${listed(doubtful)} says who left. Name each column that does with --status-column, or ${EVERY_ROW}.`,
    );
  }

  const signUps = columns.some(({ words }) =>
    /\b(opt ?in|confirm|subscribed|sign ?up)\b/.test(words),
  );
  if (deciding.length === 0 && !allLeft && (signUps || word.SUBSCRIBER_LIST.in(wordsOf(title)))) {
    throw new Error(
      'This looks like a list of subscribers: nothing in it says that anyone left. If everyone in it did, pass --as unsubscribed.',
    );
  }

  const [first] = deciding;
  const onlyDates = deciding.every(
    ({ role, column }) => role === 'left' && (holdsDates(column) || column.filled === 0),
  );
  if (
    first &&
    titled &&
    onlyDates &&
    deciding.reduce((sum, { column }) => sum + column.filled, 0) < rows
  ) {
    throw new Error(
      `By its name the file lists people who left, but some rows have no ${quoted(first.column.name)}. Pass --status-column ${quoted(first.column.name)} to skip those, or ${EVERY_ROW}.`,
    );
  }
}

function maySayWhoLeft(column: Column, decided: boolean, allLeft: boolean): boolean {
  const { words, values } = column;
  if (word.FREE_TEXT.in(words) || /\b(soft|bounces|line)\b/.test(words)) return false;
  if (!isBoolean(column)) {
    return holdsDates(column) && /\b(unsubscribed|opted out)\b/.test(words) && !decided;
  }
  const answers = new Set([...values].map(booleanOf));
  if (mentioned(words).length > 0) return answers.has(true) || !decided;
  if (word.SUBSCRIBED.in(words) || word.ACTIVE.in(words)) return !decided;
  return !decided && !allLeft && answers.size === 2;
}
