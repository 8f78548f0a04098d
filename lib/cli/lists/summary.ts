import type { Command } from 'commander';
import { counted, present } from '../output';

export interface Summary<Outcome extends string> {
  dryRun: boolean;
  /** The columns that were read, by what for. */
  columns: Record<string, string[]>;
  /** The rows below the header: the sum of `counts`, `blank` and `rejected`. */
  rows: number;
  counts: Partial<Record<Outcome, number>>;
  blank: number;
  rejected: number;
  rejectsFile: string | null;
  firstRejects: { line: number; reason: string }[];
  /** What the rows came to. One row can stop several topics. */
  entries: number;
  added: number;
  known: number;
  notes: string[];
}

/** A line for each count that is not zero. */
export const tally = (counts: [count: number | undefined, label: string][]): string[] =>
  counts.flatMap(([count, label]) =>
    count ? `${count.toLocaleString('en').padStart(11)}  ${label}` : [],
  );

export const describeRejects = (rejects: Summary<string>['firstRejects']): string[] =>
  rejects.map(({ line, reason }) => `Line ${line}: ${reason}.`);

export function presentSummary<Outcome extends string>(
  command: Command,
  summary: Summary<Outcome>,
  noun: string,
  labels: Record<Outcome, string>,
): void {
  const { columns, rows, blank, rejected, rejectsFile, entries, added, known } = summary;
  const outcomes = Object.keys(labels) as Outcome[];
  const counts = Object.fromEntries(
    outcomes.map((outcome) => [outcome, summary.counts[outcome] ?? 0]),
  );
  const uses = Object.entries(columns).map(
    ([use, names]) => `${use} from ${names.map((name) => `"${name}"`).join(', ')}`,
  );
  present(command, { ...summary, counts }, [
    `Read ${counted(rows, 'row')}, with the ${uses.join('; ')}.`,
    ...tally([
      ...outcomes.map((outcome): [number | undefined, string] => [
        counts[outcome],
        labels[outcome],
      ]),
      [blank, 'blank'],
      [rejected, rejectsFile ? `bad, written to ${rejectsFile}` : 'bad'],
    ]),
    ...describeRejects(summary.firstRejects),
    ...summary.notes,
    summary.dryRun
      ? `Would import ${counted(entries, noun)}. Nothing was changed.`
      : `Imported ${counted(added + known, noun)}: ${added.toLocaleString('en')} new, ${known.toLocaleString('en')} already there.`,
  ]);
}
