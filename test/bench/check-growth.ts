import { LOCAL_OWNER } from '../../lib/local/postgres';
import { compare, interleave, timed } from './measure';
import { must } from './rig';

const emailOf = (number: number) => `person-${number}@example.com`;

/** The key is built after the rows are in, which takes a fraction of the time. */
const fill = (rows: number) => `
  set maintenance_work_mem = '1GB';
  alter table optout.decisions drop constraint decisions_pkey;
  insert into optout.decisions (recipient_hash, id, action, scope, reason, origin, source, single_use,
    forced, decided_at, request_id, requested_at)
  select encode(sha256(('person-' || n || '@example.com')::bytea), 'hex'), lpad('', 26, '0'), 'opt_out',
    'EMAIL', 'unsubscribed', 'import', 'import', false, false, now(), lpad('', 26, '0'), now()
  from generate_series(1, ${rows}) n;
  alter table optout.decisions add primary key (recipient_hash, id);
  analyze optout.decisions`;

export async function checkGrowth(rig) {
  const server = await rig.connect();
  const sizes = [5_000_000, 500_000];
  const contenders = [];
  for (const rows of sizes) {
    const database = `rows_${rows}`;
    await server.query(`create database ${database} owner ${LOCAL_OWNER}`);
    await rig.load('migrate', {}, database);
    const postgres = await rig.connect(database);
    // Filling is faster with no log, and reads cost the same.
    await postgres.query('alter table optout.decisions set unlogged');
    await postgres.query(fill(rows));

    // A tenth of each list has opted out. No address comes up twice, so no cache is flattered.
    let drawn = 0;
    const request = () => ({
      checkOnly: true,
      recipients: Array.from({ length: 1000 }, (_, place) => ({
        email: emailOf(1 + ((++drawn * 7919) % rows) + (place % 10 === 0 ? 0 : rows)),
      })),
    });
    const check = await rig.load('issue-token', request(), database);
    contenders.push(() => {
      const asked = request();
      return timed(async () => {
        const { results } = await check(asked);
        must(
          results.filter(({ status }) => status === 'suppressed').length === 100,
          'opt-outs were missed',
        );
      });
    });
  }
  return compare(await interleave(100, contenders));
}
