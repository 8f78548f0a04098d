// The entry of a worker thread that holds a real OpenID provider, set up as the stack sets up Cognito.
import { randomBytes, type JsonWebKey } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { parentPort, workerData } from 'node:worker_threads';
import Provider from 'oidc-provider';
import { CONSOLE_PATH, RETURN_PATHS, SESSION } from '../../../lambdas/core/resources/staff-console';
import { DAY } from '../../../lambdas/core/time';
import { listen } from '../http';
import { newKeyPair } from '../key-pair';
import { LOCAL_CLIENT, PROVIDER_PATH, StaffDirectory } from './directory';
import type { ProviderOptions } from './provider-door';
import { failurePage, signInPage } from './sign-in-page';

const { baseUrl, dataDir } = workerData as ProviderOptions;
const directory = new StaffDirectory(dataDir);
const members = () => directory.read().filter(({ enabled }) => enabled);
const memberOf = (id: unknown) => members().find(({ sub }) => sub === id);

const SCOPE = 'openid email';
const ACCESS_SECONDS = SESSION.accessTokenMinutes * 60;
const SESSION_SECONDS = (SESSION.refreshTokenDays * DAY) / 1000;

function signingKey(): JsonWebKey {
  const path = join(dataDir, 'provider-key.json');
  if (!existsSync(path)) {
    const { privateKey } = newKeyPair('rsa');
    writeFileSync(path, JSON.stringify(privateKey.export({ format: 'jwk' })), { mode: 0o600 });
  }
  return JSON.parse(readFileSync(path, 'utf8')) as JsonWebKey;
}

const provider = new Provider(baseUrl + PROVIDER_PATH, {
  jwks: { keys: [signingKey()] },
  cookies: {
    keys: [randomBytes(32).toString('hex')],
    long: { path: PROVIDER_PATH, sameSite: 'lax' },
  },
  clients: [
    {
      client_id: LOCAL_CLIENT,
      token_endpoint_auth_method: 'none',
      grant_types: ['authorization_code', 'refresh_token'],
      redirect_uris: [baseUrl + RETURN_PATHS.signedIn],
    },
  ],
  claims: { email: ['email'] },
  findAccount(_, sub) {
    const member = memberOf(sub);
    return member && { accountId: sub, claims: () => ({ sub, email: member.email }) };
  },
  interactions: { url: (_, { uid }) => `${PROVIDER_PATH}/sign-in/${uid}` },
  renderError(context, { error, error_description }) {
    context.type = 'html';
    context.body = failurePage(error_description ?? error);
  },

  // Using a refresh token a second time revokes its successor too.
  issueRefreshToken: () => true,
  rotateRefreshToken: true,
  expiresWithSession: () => false,
  ttl: {
    AccessToken: ACCESS_SECONDS,
    IdToken: ACCESS_SECONDS,
    RefreshToken: SESSION_SECONDS,
    Grant: SESSION_SECONDS,
    Interaction: 3600,
    Session: 60,
  },
  extraTokenClaims({ oidc: { account, entities } }) {
    const { authTime } = entities.AuthorizationCode ?? entities.RefreshToken ?? {};
    const groups = memberOf(account?.accountId)?.groups;
    return { token_use: 'access', auth_time: authTime, 'cognito:groups': groups };
  },
  features: {
    devInteractions: { enabled: false },
    rpInitiatedLogout: { enabled: false },
    revocation: { enabled: true },
    // This is how oidc-provider is asked for access tokens that are JWTs.
    resourceIndicators: {
      defaultResource: () => baseUrl + CONSOLE_PATH,
      useGrantedResource: () => true,
      getResourceServerInfo: () => ({
        scope: '',
        audience: LOCAL_CLIENT,
        accessTokenFormat: 'jwt',
      }),
    },
  },
});

/** Whoever can reach loopback may be anyone, so the page asks for no password. */
async function signIn(request: IncomingMessage, response: ServerResponse): Promise<void> {
  await provider.interactionDetails(request, response);
  const accountId = memberOf(new URLSearchParams(await text(request)).get('user'))?.sub;
  if (!accountId) return void response.writeHead(200, HTML).end(signInPage(members()));
  const grant = new provider.Grant({ accountId, clientId: LOCAL_CLIENT });
  grant.addOIDCScope(SCOPE);
  const result = { login: { accountId }, consent: { grantId: await grant.save() } };
  await provider.interactionFinished(request, response, result);
}

const HTML = { 'Content-Type': 'text/html; charset=utf-8' };
const answer = provider.callback();
const server = createServer((request, response) => {
  const originalUrl = request.url ?? '';
  Object.assign(request, { originalUrl, url: originalUrl.slice(PROVIDER_PATH.length) });
  // With no session of its own, the provider lets one browser change roles without asking twice.
  request.headers.cookie = request.headers.cookie?.replace(/\b_session[^;]*/g, '');
  if (!request.url?.startsWith('/sign-in/')) return void answer(request, response);
  signIn(request, response).catch(() =>
    response.writeHead(400, HTML).end(failurePage('This sign-in has expired')),
  );
});
parentPort?.postMessage(await listen(server));
