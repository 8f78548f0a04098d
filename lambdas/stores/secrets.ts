import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { callStore, clientOptions, StoreUnavailable } from './store';

const CACHE_MS = 300_000;

const patience = { timeoutMs: 3000 };
const client = new SecretsManagerClient(clientOptions(patience));

async function readSecret(SecretId: string): Promise<string> {
  const command = new GetSecretValueCommand({ SecretId });
  const { SecretString } = await callStore('Secrets Manager', patience, (options) =>
    client.send(command, options),
  );
  if (!SecretString) throw new StoreUnavailable(`The secret ${SecretId} holds no text.`);
  return SecretString;
}

/** Reads a secret again every five minutes. While Secrets Manager is down, the last value serves. */
export function cachedSecret(secretId: string): () => Promise<string> {
  let cached: { value: string; readAt: number } | undefined;
  return async () => {
    if (cached && Date.now() - cached.readAt < CACHE_MS) return cached.value;
    const value = await readSecret(secretId).catch((error: unknown) => {
      if (!cached) throw error;
      return cached.value;
    });
    cached = { value, readAt: Date.now() };
    return value;
  };
}

export interface Login {
  username: string;
  password: string;
}

export async function readLogin(secretId: string): Promise<Login> {
  const text = await readSecret(secretId);
  try {
    const { username, password } = JSON.parse(text) as Partial<Login>;
    if (username && password) return { username, password };
  } catch {
    // The parser's message would quote the secret.
  }
  throw new StoreUnavailable(`The secret ${secretId} must be JSON with a username and a password.`);
}
