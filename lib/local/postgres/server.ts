import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import pg from 'pg';
import { listen, LOOPBACK } from '../http';
import { copyBinaries, removeBinaries } from './binaries';
import { PostgresFolder } from './folder';
import { findInstalled } from './installed';

export const LOCAL_DATABASE = 'optout';

/** Like RDS's master user, the owner can create roles and is no superuser. */
export const LOCAL_OWNER = 'optout_owner';

export interface Postgres {
  port: number;
  /** Every role's password. It is made once for each data folder. */
  password: string;
  stop: () => Promise<void>;
}

export async function startPostgres(path: string): Promise<Postgres> {
  const folder = new PostgresFolder(path);
  const passwordPath = join(path, 'password');
  const dataPath = join(path, 'data');
  const isNew = !existsSync(dataPath);
  if (isNew) writeFileSync(passwordPath, randomBytes(18).toString('hex'));
  const password = readFileSync(passwordPath, 'utf8');

  const binariesNote = `${path}.binaries`;
  const bin = findInstalled() ?? copyBinaries(binariesNote);
  const control = (...args: string[]) =>
    folder.run(join(bin, 'pg_ctl'), ['--wait', '--pgdata', folder.seenAs('data'), ...args]);
  const stop = () => control('stop', '--mode=fast').finally(() => removeBinaries(binariesNote));

  const port = await freePort();
  try {
    const pidPath = join(dataPath, 'postmaster.pid');
    if (await isStillRunning(pidPath, password)) await control('stop', '--mode=fast');
    rmSync(pidPath, { force: true });
    folder.claim();
    if (isNew) await initialise(folder, bin);
    const options = Object.entries({
      port,
      listen_addresses: LOOPBACK,
      unix_socket_directories: '',
      // A failed statement's text and details could put an address in the log.
      log_min_error_statement: 'panic',
      log_error_verbosity: 'terse',
    }).map(([name, value]) => `-c ${name}=${value}`);
    await control('start', '--log', folder.seenAs('server.log'), '-o', options.join(' '));
  } catch (error) {
    removeBinaries(binariesNote);
    throw error;
  }
  await createDatabase(port, password).catch(async (error: unknown) => {
    await stop();
    throw error;
  });
  return { port, password, stop };
}

/** Under another name until it is whole, so that an interrupted first start leaves nothing half made. */
async function initialise(folder: PostgresFolder, bin: string): Promise<void> {
  rmSync(join(folder.path, 'new'), { recursive: true, force: true });
  await folder.run(join(bin, 'initdb'), [
    ...['--pgdata', folder.seenAs('new'), '--pwfile', folder.seenAs('password')],
    ...[
      '--username=postgres',
      '--auth=scram-sha-256',
      '--encoding=UTF8',
      '--locale=C',
      '--no-sync',
    ],
  ]);
  renameSync(join(folder.path, 'new'), join(folder.path, 'data'));
}

/**
 * Whether a killed run left its server behind. A process id proves nothing, since ids are reused,
 * so the server is asked.
 */
async function isStillRunning(pidPath: string, password: string): Promise<boolean> {
  if (!existsSync(pidPath)) return false;
  const port = Number(readFileSync(pidPath, 'utf8').split('\n')[3]);
  const client = await connect(port, password).catch(() => undefined);
  if (!client) return false;
  // A copy of a running service's folder has its password and pid file too.
  const mark = randomBytes(8).toString('hex');
  writeFileSync(join(pidPath, '..', 'whose'), mark, { mode: 0o644 });
  const { rows } = await client
    .query<{ mark: string | null }>("select pg_read_file('whose', true) as mark")
    .finally(() => client.end());
  return rows[0]?.mark === mark;
}

async function connect(port: number, password: string): Promise<pg.Client> {
  const login = { user: 'postgres', database: 'postgres', password };
  const client = new pg.Client({
    host: LOOPBACK,
    port,
    ssl: false,
    connectionTimeoutMillis: 3000,
    ...login,
  });
  await client.connect();
  return client;
}

async function createDatabase(port: number, password: string): Promise<void> {
  const client = await connect(port, password);
  try {
    const missing = async (sql: string, name: string) =>
      (await client.query(sql, [name])).rowCount === 0;
    if (await missing('select from pg_roles where rolname = $1', LOCAL_OWNER)) {
      await client.query(
        `create role ${LOCAL_OWNER} login createrole password ${pg.escapeLiteral(password)}`,
      );
    }
    if (await missing('select from pg_database where datname = $1', LOCAL_DATABASE)) {
      await client.query(`create database ${LOCAL_DATABASE} owner ${LOCAL_OWNER}`);
    }
  } finally {
    await client.end();
  }
}

async function freePort(): Promise<number> {
  const server = createServer();
  const port = await listen(server);
  await new Promise((resolve) => server.close(resolve));
  return port;
}
