import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DIST } from '../../lib/bundles';
import { useFolder } from '../support/command';
import { synth, Template } from './synth';

const path = useFolder();
const readJson = (file: string) => JSON.parse(readFileSync(file, 'utf8'));

test('the built app makes the stack that the other tests examine, with no account and no look-up', () => {
  const { context } = readJson(join(DIST, '../cdk.json'));
  execFileSync(process.execPath, [join(DIST, 'app.js')], {
    env: {
      ...process.env,
      CDK_OUTDIR: path(),
      CDK_CONTEXT_JSON: JSON.stringify({ ...context, optout: {} }),
      CDK_VALIDATION: 'false',
    },
  });

  expect(readJson(path('manifest.json')).missing).toBeUndefined();
  expect(new Template(readJson(path('Optout.template.json'))).resources).toEqual(
    synth({ tableName: 'notification-unsubscribe-tokens' }).resources,
  );
});
