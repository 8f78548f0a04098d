import { createPrivateKey, createPublicKey, generateKeyPairSync } from 'node:crypto';
import type { ECKeyPairOptions, KeyPairKeyObjectResult, RSAKeyPairOptions } from 'node:crypto';

const AS_PEM = {
  publicKeyEncoding: { type: 'spki', format: 'pem' },
  privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
} as const;
const RSA: RSAKeyPairOptions<'pem', 'pem'> = { modulusLength: 2048, ...AS_PEM };
const EC: ECKeyPairOptions<'pem', 'pem'> = { namedCurve: 'prime256v1', ...AS_PEM };

/**
 * Makes keys that are safe to export. One that Node 20 has just generated shares a lock with the job
 * that made it, and if that job is collected during an export as JWK, the thread hangs for good.
 * A key that is read back from PEM has a lock of its own.
 */
export function newKeyPair(type: 'rsa' | 'ec'): KeyPairKeyObjectResult {
  const { publicKey, privateKey } =
    type === 'rsa' ? generateKeyPairSync(type, RSA) : generateKeyPairSync(type, EC);
  return { publicKey: createPublicKey(publicKey), privateKey: createPrivateKey(privateKey) };
}
