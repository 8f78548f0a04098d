// Installs the package as its users do, in empty folders outside the checkout. It needs the npm
// registry, so it is no part of `npm test`. The install from git takes the last commit.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { after, before, describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';

const ROOT = join(import.meta.dirname, '../..');
const { devDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const scratch = mkdtempSync(join(tmpdir(), 'optout-package-'));
after(() => rmSync(scratch, { recursive: true, force: true }));

const env = {
  ...process.env,
  // Under `npm run`, the checkout's own tools would be on the path.
  PATH: process.env.PATH.split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':'),
  AWS_EC2_METADATA_DISABLED: 'true',
  // CDK runs this in place of Docker, so any use of Docker fails.
  CDK_DOCKER: 'false',
};

function run(cwd, command, ...args) {
  try {
    return execFileSync(command, args, { cwd, env, stdio: 'pipe', timeout: 900_000 }).toString();
  } catch (error) {
    assert.fail(`${error.message}\n${error.stdout}`);
  }
}

function pack() {
  run(ROOT, 'npm', 'pack', '--pack-destination', scratch);
  return join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith('.tgz')),
  );
}

const SOURCES = { tarball: pack, git: () => `git+${pathToFileURL(ROOT)}` };

for (const [name, source] of Object.entries(SOURCES)) {
  describe(`installed from ${name}`, () => {
    const folder = join(scratch, name);
    const installed = join(folder, 'node_modules/cdk-optout');

    before(() => {
      mkdirSync(folder);
      run(folder, 'npm', 'init', '--yes');
      const types = `@types/node@${devDependencies['@types/node']}`;
      run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source(), types);
      cpSync(join(import.meta.dirname, 'project'), folder, { recursive: true });
    });

    test('it holds the build, the manual and the licence, and nothing else', () => {
      const shipped =
        /^(?:LICENSE|README\.md|package\.json|docs\/[^/]+\.(?:md|json|png)|dist\/.+\.(?:m?js|d\.ts))$/;
      const files = readdirSync(installed, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) => join(entry.parentPath, entry.name).slice(installed.length + 1))
        .filter((file) => !file.startsWith('node_modules/'));
      assert.deepEqual(
        files.filter((file) => !shipped.test(file) || /\btest\b/.test(file)),
        [],
      );
      assert.match(readFileSync(join(installed, 'LICENSE'), 'utf8'), /^MIT License/);
    });

    test('a short CDK app synthesises without esbuild or Docker', () => {
      assert.ok(!readdirSync(join(folder, 'node_modules')).includes('esbuild'));
      run(folder, process.execPath, 'app.cjs');
      const template = readFileSync(join(folder, 'cdk.out/Mail.template.json'), 'utf8');
      const types = Object.values(JSON.parse(template).Resources).map(({ Type }) => Type);
      assert.ok(types.includes('AWS::Lambda::Function'));
    });

    test('import and require give the same exports, and the client loads no CDK', () => {
      run(folder, process.execPath, 'exports.mjs');
    });

    for (const [module, resolution] of [
      ['node16', 'node16'],
      ['preserve', 'bundler'],
    ]) {
      test(`its types resolve as ${resolution}`, () => {
        for (const copy of ['types.cts', 'types.mts']) {
          cpSync(join(folder, 'types.ts'), join(folder, copy));
        }
        run(
          folder,
          process.execPath,
          join(ROOT, 'node_modules/typescript/bin/tsc'),
          ...['--noEmit', '--strict', '--skipLibCheck', '--target', 'es2022', '--types', 'node'],
          ...['--module', module, '--moduleResolution', resolution, 'types.cts', 'types.mts'],
        );
      });
    }

    test('npx optout dev runs the service, and the client sees a click', async (context) => {
      const dev = spawn('npx', ['--no', '--', 'optout', 'dev', '--port', '0', '--json'], {
        cwd: folder,
        env,
        stdio: ['ignore', 'pipe', 'inherit'],
        timeout: 180_000,
      });
      const closed = once(dev, 'close');
      context.after(() => (dev.kill(), closed));

      let output = '';
      for await (const line of createInterface(dev.stdout)) {
        output += line;
        if (line.endsWith('}')) break;
      }
      dev.stdout.resume();
      run(folder, process.execPath, 'send.mjs', JSON.parse(output).url);
    });
  });
}
