import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import { SERVER_USER } from './folder';

/** The version that is deployed. A data folder opens in any build of it, and in no other version. */
export const MAJOR_VERSION = 18;

/** The first folder on the PATH that holds a whole Postgres of that version, which its user can run. */
export const findInstalled = (): string | undefined =>
  process.env.PATH?.split(delimiter).find(
    (bin) =>
      isAbsolute(bin) &&
      ['initdb', 'pg_ctl'].every((program) => existsSync(join(bin, program))) &&
      isRightVersion(join(bin, 'postgres')),
  );

function isRightVersion(server: string): boolean {
  const { status, stdout } = spawnSync(server, ['--version'], {
    ...SERVER_USER,
    env: { PATH: process.env.PATH },
    timeout: 10_000,
  });
  return status === 0 && stdout.includes(`(PostgreSQL) ${MAJOR_VERSION}.`);
}
