import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DIST } from '../../lib/bundles';

export const OPTOUT = join(DIST, 'optout.mjs');

/** Runs the built command. It never rejects: the exit status is part of the result. */
export function optout(
  args: string[],
  env = {},
): Promise<{ status: number; stdout: string; stderr: string }> {
  return new Promise((resolve) => {
    const options = { env: { ...process.env, ...env }, maxBuffer: 1 << 28 };
    execFile(process.execPath, [OPTOUT, ...args], options, (error, stdout, stderr) =>
      resolve({ status: error ? Number(error.code ?? -1) : 0, stdout, stderr }),
    );
  });
}

export const newFolder = () => mkdtempSync(join(tmpdir(), 'optout-test-'));

/** A folder that goes when the file's tests are done. Returns how to name a path inside it. */
export function useFolder(): (name?: string) => string {
  let folder: string;
  afterAll(() => folder && rmSync(folder, { recursive: true, force: true }));
  return (name = '') => join((folder ??= newFolder()), name);
}
