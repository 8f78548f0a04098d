import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openApi } from './openapi';

const ROOT = join(__dirname, '../..');
const FILE = join(ROOT, 'docs/openapi.json');

test('docs/openapi.json is current (to rewrite it: UPDATE=1 npx jest openapi)', () => {
  if (process.env.UPDATE) {
    writeFileSync(FILE, JSON.stringify(openApi()));
    execFileSync('npx', ['prettier', '--write', FILE], { cwd: ROOT });
  }
  expect(JSON.parse(readFileSync(FILE, 'utf8'))).toEqual(openApi());
});
