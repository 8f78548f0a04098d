import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { delimiter, dirname, join } from 'node:path';
import { copyBinaries, removeBinaries } from '../../lib/local/postgres/binaries';
import { optout, OPTOUT, useFolder } from '../support/command';
import { auditIn } from '../support/service';

const inFolder = useFolder();
const children = [];

/** Starts `optout dev` as a user would, and waits for its welcome. */
async function dev(dataDir: string, env = process.env) {
  const args = [OPTOUT, 'dev', '--port', '0', '--data-dir', dataDir];
  const child = spawn(process.execPath, args, { env });
  const exited = once(child, 'exit');
  children.push({ child, exited });
  const [welcome] = await Promise.race([once(child.stdout, 'data'), once(child.stderr, 'data')]);
  expect(String(welcome)).toContain(`issue ada@example.com --local --data-dir ${dataDir}`);
  const link = new URL(/http:\S+\/u\/\w+/.exec(welcome)[0]);
  const [pid, , , port] = readFileSync(join(dataDir, 'postgres/data/postmaster.pid'), 'utf8').split(
    '\n',
  );
  const end = async (signal) => child.kill(signal) && (await exited)[0];
  return { link, end, postgres: { pid: Number(pid), port: Number(port) } };
}

const accepts = (port: number) => {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect').then(
    () => Boolean(socket.destroy()),
    () => false,
  );
};
const applied = (dataDir: string) => auditIn(dataDir).filter(({ type }) => type === 'applied');

afterEach(async () => {
  for (const { child, exited } of children.splice(0)) {
    child.kill();
    await exited;
  }
});

test('the demo link works, a port or folder in use is refused in one line, and Ctrl-C drains and stops everything', async () => {
  const dataDir = inFolder('first');
  const { link, end, postgres } = await dev(dataDir);

  expect(await optout(['dev', '--port', link.port, '--data-dir', inFolder('other')])).toEqual({
    status: 1,
    stdout: '',
    stderr: `optout: Port ${link.port} is in use: pass another with --port.\n`,
  });
  expect(await optout(['dev', '--port', '0', '--data-dir', dataDir])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^optout: The data folder .* is in use .*--data-dir\.\n$/),
  });

  expect((await fetch(link, { method: 'POST' })).status).toBe(200);
  expect(await end('SIGINT')).toBe(0);
  expect(applied(dataDir)).toHaveLength(1);
  expect([await accepts(Number(link.port)), await accepts(postgres.port)]).toEqual([false, false]);
});

test('a start after kill -9 recovers, with the opt-out that was still queued', async () => {
  const dataDir = inFolder('killed');
  const killed = await dev(dataDir);
  // With Postgres suspended, the acknowledged click cannot leave the queue.
  process.kill(killed.postgres.pid, 'SIGSTOP');
  try {
    expect((await fetch(killed.link, { method: 'POST' })).status).toBe(200);
    await killed.end('SIGKILL');
  } finally {
    process.kill(killed.postgres.pid, 'SIGCONT');
  }
  expect(applied(dataDir)).toEqual([]);

  await dev(dataDir);
  expect(applied(dataDir)).toMatchObject([{ action: 'opt_out', in_force: true }]);
  expect(await accepts(killed.postgres.port)).toBe(false);
});

test('a Postgres 18 on the PATH is the one that runs, another version is not, and the data opens in both', async () => {
  const [dataDir, note] = [inFolder('builds'), inFolder('note')];
  const installed = copyBinaries(note);
  const older = join(installed, '../older');
  mkdirSync(older);
  for (const program of ['initdb', 'pg_ctl', 'postgres'])
    writeFileSync(join(older, program), '#!/bin/sh\necho "postgres (PostgreSQL) 17.18"', {
      mode: 0o755,
    });
  const serverWith = async (...path: string[]) => {
    const { link, end } = await dev(dataDir, { ...process.env, PATH: path.join(delimiter) });
    const command = readFileSync(join(dataDir, 'postgres/data/postmaster.opts'), 'utf8');
    await fetch(link, { method: 'POST' });
    await end('SIGINT');
    return command.split('/postgres "')[0];
  };

  try {
    expect(await serverWith(older, installed)).toBe(realpathSync(installed));
    expect(await serverWith(older)).not.toContain(realpathSync(dirname(installed)));
    expect(applied(dataDir)).toHaveLength(2);
  } finally {
    removeBinaries(note);
  }
});

test.each([
  ['{ "senderNam": "x" }', /senderNam is not a known field/],
  ['\ufeff{ "lifetimeDays": 7 }', /lifetimeDays must be .* from 30/],
  ['{ "topics": [{ "id": "a" }] }', /topics\.0\.name is required/],
  ['[]', /the settings must be an object/],
  ['{ oops', /JSON/],
])('the settings file %j is refused, with the cause', async (text, cause) => {
  writeFileSync(inFolder('settings.json'), text);
  const reply = await optout([
    'dev',
    '--port',
    '0',
    '--data-dir',
    inFolder('unused'),
    '--config',
    inFolder('settings.json'),
  ]);
  expect(reply).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
});
