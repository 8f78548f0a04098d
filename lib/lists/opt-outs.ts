import { firstReason, type Reason } from '../../lambdas/core/decision';
import type { ImportEntry } from '../../lambdas/core/manage-contract';
import { KIND_OF_CHANNEL, SCOPES, type Scope } from '../../lambdas/core/recipient';
import { toIso } from '../../lambdas/core/time';
import {
  findAddress,
  otherAddress,
  readAddress,
  type AddressColumn,
  type AddressOptions,
} from './addresses';
import { bareAddress, kindOfCell, quoted, valueOf } from './cells';
import type { Column, Survey } from './columns';
import { Dating, type DateOptions } from './dating';
import { EVERY_ROW, meaningOfTitle, refuseDoubts } from './doubts';
import { BadRow } from './faults';
import type { Row } from './formats/source';
import { ENCODING_FIX, UNREADABLE } from './formats/text';
import type { Reader, Reading } from './reader';
import { decides, findSignals, type Signal } from './signals';
import type { Table } from './table';
import { findTopic, topicsOf, type TopicOptions } from './topics';
import { Verdicts, type StatusOptions } from './verdict';

export interface OptOutOptions extends AddressOptions, DateOptions, StatusOptions, TopicOptions {
  statusColumn?: string[];
}

export type Outcome = Reason | 'subscribed' | 'softBounce';

/** A column of addresses, with the columns that speak about it. */
interface Target {
  from: AddressColumn;
  signals: Signal[];
}

const scopeOf = (value: string) => SCOPES.find((scope) => scope === value.toUpperCase());

function isScope({ words, values }: Column): boolean {
  const scopes = [...values].map(scopeOf);
  return /^(scope|channel)$/.test(words) && (scopes.every(Boolean) || scopes.includes('SMS'));
}

/** Reads any system's list of who left. */
export class OptOutReader implements Reader<ImportEntry, Outcome> {
  readonly columns: Record<string, Column[]>;
  private readonly main: AddressColumn;
  private readonly phone?: AddressColumn;
  private readonly targets: Target[];
  private readonly topic?: Column;
  private readonly scope?: Column;
  private readonly dating: Dating;
  private readonly verdicts: Verdicts;

  constructor(
    private readonly table: Table,
    { columns, rows }: Survey,
    private readonly options: OptOutOptions,
  ) {
    if (table.names.some((name) => name.includes(UNREADABLE))) {
      throw new Error(`The header is not UTF-8 or Western European text: ${ENCODING_FIX}.`);
    }
    this.main = findAddress(columns, options);
    if (this.main.kind === 'email' && !options.channel && !options.column) {
      this.phone = otherAddress(columns, 'phone');
    }
    this.topic = findTopic(columns, table.title, options);
    this.scope = columns.find(isScope);

    const taken = [this.main.column, this.phone?.column, this.topic, this.scope];
    const rest = columns.filter((column) => !taken.includes(column));
    const signals = findSignals(rest, options.statusColumn);
    if (!options.statusColumn)
      refuseDoubts({ columns: rest, rows }, signals, table.title, options.as);
    this.targets = this.targetsOf(signals);
    this.dating = new Dating(rest, signals, options);
    const presumed = options.as ?? meaningOfTitle(table.title) ?? 'unsubscribed';
    this.verdicts = new Verdicts(this.dating, presumed, options);

    this.columns = {
      address: this.targets.map(({ from }) => from.column),
      status: this.targets.flatMap((target) => target.signals.map(({ column }) => column)),
      date: this.dating.columns,
      topic: this.topic ? [this.topic] : [],
      scope: this.scope ? [this.scope] : [],
    };
  }

  /** A column such as "sms_opt_out" is about the phone number, and says nothing of email. */
  private targetsOf(signals: Signal[]): Target[] {
    const { main, phone } = this;
    const own = signals.filter(({ kind = main.kind }) => kind === main.kind);
    const texting = signals.filter(({ kind }) => kind === 'phone');
    const second = phone && texting.some(decides) ? [{ from: phone, signals: texting }] : [];
    const foreign = signals.find(decides);
    if (!foreign || own.some(decides)) return [{ from: main, signals: own }, ...second];
    if (second.length > 0) return second;
    if (this.options.statusColumn) return [{ from: main, signals }];
    throw new Error(
      `${quoted(foreign.column.name)} is about another channel than ${quoted(main.column.name)}. Name the right columns with --column and --status-column, or ${EVERY_ROW}.`,
    );
  }

  read(row: Row): Reading<ImportEntry, Outcome> {
    const { main, phone } = this;
    const has = (from: AddressColumn) => bareAddress(row.cells[from.column.index]) !== '';
    const scope = this.scopeIn(row);
    const byPhone = phone && has(phone) && (!has(main) || scope === 'SMS');
    const unlikeAddress = !byPhone && !kindOfCell(row.cells[main.column.index] ?? '');
    // A row such as a total must not get as far as having its status asked about.
    if (unlikeAddress) readAddress(row, within(main, scope), this.options.country);
    this.refuseRagged(row);

    const entries: ImportEntry[] = [];
    let soft = false;
    for (const { from, signals } of this.targets) {
      if (from === phone && !has(phone)) continue;
      const instead = from === main && byPhone;
      if (
        instead &&
        (this.targets.length > 1 || signals.some(({ kind }) => kind === 'email')) &&
        !scope
      )
        continue;
      const verdict = this.verdicts.of(row, signals);
      soft ||= verdict === 'soft';
      if (verdict === 'soft' || verdict.length === 0) continue;
      try {
        const { kind, address } = readAddress(
          row,
          instead ? phone : within(from, scope),
          this.options.country,
        );
        for (const { reason, topic, dated } of verdict) {
          const time = this.dating.dateOf(row, dated);
          const date = time === undefined ? undefined : toIso(time);
          // A dead mailbox or a complaint stops every topic.
          const whole = topic !== undefined || reason !== 'unsubscribed';
          for (const each of whole ? [topic] : topicsOf(row, this.topic, this.options.topic)) {
            entries.push({ recipient: { [kind]: address }, scope, topic: each, reason, date });
          }
        }
      } catch (error) {
        // A bad number must not cost the opt-out of the email address beside it.
        throw error instanceof BadRow ? new BadRow(error.message, entries) : error;
      }
    }
    const outcome = firstReason(entries.map(({ reason }) => reason));
    return { outcome: outcome ?? (soft ? 'softBounce' : 'subscribed'), entries };
  }

  private scopeIn({ cells }: Row): Scope | undefined {
    const value = this.scope ? valueOf(cells[this.scope.index]) : '';
    if (value && !scopeOf(value))
      throw new BadRow(`the channel must be one of ${SCOPES.join(', ')}`);
    return scopeOf(value);
  }

  /** With a cell too many or too few, a status may have slid into another column. */
  private refuseRagged({ cells }: Row): void {
    const width = this.table.names.length;
    if (width === 0 || cells.length === width) return;
    const deciding = this.targets.flatMap(({ signals }) => signals.filter(decides));
    const short =
      this.table.format === 'csv' && deciding.some(({ column }) => column.index >= cells.length);
    const extra = cells.slice(width);
    if (
      short ||
      extra.some((cell) => (deciding.length > 0 ? valueOf(cell) : kindOfCell(cell) === 'email'))
    ) {
      throw new BadRow(`the row has ${cells.length} cells and the header ${width}`);
    }
  }

  conclude(counts: Partial<Record<Outcome, number>>): string[] {
    const { subscribed, ...others } = counts;
    const { statusColumn, value } = this.options;
    if (
      subscribed &&
      Object.keys(others).length === 0 &&
      !statusColumn &&
      !value &&
      meaningOfTitle(this.table.title)
    ) {
      throw new Error(
        `By its name the file lists people who left, but by its columns nobody did. Name the column to believe with --status-column, or ${EVERY_ROW}.`,
      );
    }
    const { rows, first } = this.dating.unreadable;
    const unused =
      this.phone && !this.scope && this.targets.every(({ from }) => from !== this.phone);
    return [
      rows > 0 &&
        `Opt-outs with a date that cannot be read count from their import: ${rows}, first at ${first}.`,
      unused &&
        'Where a row has an email address, its phone number is left alone. To stop texts too, import again with --channel SMS.',
    ].filter((note) => typeof note === 'string');
  }
}

/** In a column of mixed addresses, the row's channel says what one is that looks like no other. */
const within = (from: AddressColumn, scope?: Scope): AddressColumn =>
  from.mixed && scope && scope !== 'ALL' ? { ...from, kind: KIND_OF_CHANNEL[scope] } : from;
