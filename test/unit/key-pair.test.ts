import { spawnSync } from 'node:child_process';
import { buildSync } from 'esbuild';

// A hang would stop Jest's own timer too, so the exports run in another process.
test.each(['rsa', 'ec'])('a new %s key can be exported while garbage is collected', (type) => {
  const contents = `
    import { newKeyPair } from '../../lib/local/key-pair';
    const exported = new Set();
    for (let made = 0; made < 10; made++) {
      const { privateKey } = newKeyPair('${type}');
      for (let i = 0; i < 3000; i++) exported.add(privateKey.export({ format: 'jwk' }).d);
    }
    process.stdout.write(exported.size + ' keys');`;
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: __dirname },
    bundle: true,
    platform: 'node',
    write: false,
  });
  const run = spawnSync(process.execPath, ['--max-semi-space-size=1'], {
    input: outputFiles[0].text,
    encoding: 'utf8',
    timeout: 60_000,
    killSignal: 'SIGKILL',
  });
  expect(run).toMatchObject({ status: 0, stdout: '10 keys' });
});
