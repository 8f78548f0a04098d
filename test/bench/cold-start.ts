import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { bundleOf } from '../../lib/bundles';
import { compare, interleave, round } from './measure';

const LOAD = `
  const start = performance.now();
  require(process.argv[1]);
  console.log(JSON.stringify([performance.now() - start, process.resourceUsage().maxRSS]));`;

export async function coldStart(rig, floorBundle: string) {
  const bundle = join(bundleOf('unsubscribe'), 'index.js');
  let peakKb = 0;
  const load = (path: string) => async () => {
    const printed = execFileSync(process.execPath, ['-e', LOAD, path], {
      env: rig.environment('unsubscribe'),
    });
    const [ms, kb] = JSON.parse(String(printed));
    if (path === bundle) peakKb = Math.max(peakKb, kb);
    return ms;
  };
  const times = await interleave(50, [load(bundle), load(floorBundle)]);
  return {
    ...compare(times),
    peakMb: round(peakKb / 1024),
    bundleKb: round(statSync(bundle).size / 1000),
  };
}
