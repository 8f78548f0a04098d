import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  closeSync,
  lchownSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
} from 'node:fs';
import { statSync } from 'node:fs';
import { join } from 'node:path';

/** Postgres refuses to run as root, so under root it runs as nobody. */
const NOBODY = 65534;
const asRoot = process.getuid?.() === 0;
export const SERVER_USER = asRoot ? { uid: NOBODY, gid: NOBODY } : {};

/**
 * The folder that Postgres's programs work in. Nobody may be unable to walk down to it, say through
 * root's home, so on Linux they are handed it already open, as file descriptor 3.
 */
export class PostgresFolder {
  private readonly handedOver = asRoot && process.platform === 'linux';

  constructor(readonly path: string) {
    mkdirSync(path, { recursive: true, mode: 0o700 });
  }

  /** A path inside the folder, as the programs must spell it. */
  seenAs(name: string): string {
    return join(this.handedOver ? '/proc/self/fd/3' : this.path, name);
  }

  /** Gives the folder to the user that Postgres runs as, with the modes it wants: a copy loses both. */
  claim(): void {
    const inside = readdirSync(this.path, { recursive: true, encoding: 'utf8' });
    for (const path of [this.path, ...inside.map((name) => join(this.path, name))]) {
      if (asRoot) lchownSync(path, NOBODY, NOBODY);
      if (statSync(path).isDirectory()) chmodSync(path, 0o700);
    }
  }

  async run(program: string, args: string[]): Promise<void> {
    const logPath = join(this.path, 'last-command.log');
    const log = openSync(logPath, 'w');
    const handed = this.handedOver ? [openSync(this.path, 'r')] : [];
    const child = spawn(program, args, {
      cwd: join(program, '..'),
      env: { PATH: process.env.PATH, SystemRoot: process.env.SystemRoot, LC_ALL: 'C' },
      stdio: ['ignore', log, log, ...handed],
      // Ctrl-C must reach Postgres only after the queue has drained.
      detached: process.platform !== 'win32',
      ...SERVER_USER,
    });
    for (const descriptor of [log, ...handed]) closeSync(descriptor);
    const [code] = (await once(child, 'exit')) as [number | null];
    if (code === 0) return;
    const said = readFileSync(logPath, 'utf8').trim().split('\n').slice(-2).join(' ');
    throw new Error(`Postgres failed (${said}). Its logs are in ${this.path}.`);
  }
}
