const { execFileSync } = require('node:child_process');
const { join } = require('node:path');

module.exports = () => {
  // Nothing may find the developer's own account, or leave loopback.
  for (const name of Object.keys(process.env)) {
    if (name.startsWith('AWS_')) delete process.env[name];
  }
  Object.assign(process.env, {
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_CONFIG_FILE: join(__dirname, 'no-such-file'),
    AWS_SHARED_CREDENTIALS_FILE: join(__dirname, 'no-such-file'),
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
    CDK_DISABLE_CLI_TELEMETRY: 'true',
  });
  execFileSync(process.execPath, [join(__dirname, '../../esbuild.config.mjs')], {
    stdio: 'inherit',
  });
};
