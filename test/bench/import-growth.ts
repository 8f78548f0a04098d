import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { round, timed } from './measure';
import { must, OPTOUT, withRig } from './rig';

const notePeak = (path: string) =>
  `data:text/javascript,import { writeFileSync } from 'node:fs';
   process.on('exit', () => writeFileSync(${JSON.stringify(path)}, String(process.resourceUsage().maxRSS)))`;

/** Runs the real command against an empty service. */
const importOf = (rows: number) =>
  withRig(async (rig) => {
    const [list, peak] = [join(rig.dataDir, 'unsubscribes.csv'), join(rig.dataDir, 'peak')];
    const lines = Array.from(
      { length: rows },
      (_, n) => `person-${n}@example.com,${1_700_000_000 + n}\n`,
    );
    writeFileSync(list, `email,created\n${lines.join('')}`);

    const command = [
      '--import',
      notePeak(peak),
      OPTOUT,
      'import',
      list,
      '--local',
      '--data-dir',
      rig.dataDir,
    ];
    const ms = await timed(() => promisify(execFile)(process.execPath, command));
    const stored = await (await rig.connect()).query('select count(*)::int from optout.decisions');
    must(stored.rows[0].count === rows, 'rows are missing');
    return { perRow: (1000 * ms) / rows, peakMb: Number(readFileSync(peak, 'utf8')) / 1024 };
  });

export async function importGrowth() {
  const [before, large, after] = [
    await importOf(100_000),
    await importOf(1_000_000),
    await importOf(100_000),
  ];
  const floor = (before.perRow + after.perRow) / 2;
  return {
    ratio: round(large.perRow / floor),
    ours: round(large.perRow),
    floor: round(floor),
    unit: 'µs/row',
    peakMb: round(large.peakMb),
  };
}
