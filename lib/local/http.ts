import { once } from 'node:events';
import { createServer, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import type { Server, ServerResponse } from 'node:http';
import type { AddressInfo, Server as NetServer } from 'node:net';

export const LOOPBACK = '127.0.0.1';

/** The most that Lambda takes or returns in one call. */
export const MAX_PAYLOAD_BYTES = 6 * 1024 * 1024;

export interface Request {
  method: string;
  /** Not decoded. */
  path: string;
  query: URLSearchParams;
  body: Buffer;
  /** When the request arrived. */
  at: number;
  message: IncomingMessage;
}

export interface Reply {
  status: number;
  headers?: OutgoingHttpHeaders;
  body?: string | Buffer;
}

export const json = (status: number, value: unknown, headers: OutgoingHttpHeaders = {}): Reply => ({
  status,
  headers: { 'Content-Type': 'application/json', ...headers },
  body: JSON.stringify(value),
});

export function serve(
  answer: (request: Request) => Promise<Reply>,
  tooLarge: (path: string) => Reply,
): Server {
  const respond = async (message: IncomingMessage, response: ServerResponse) => {
    const at = Date.now();
    const [path = '/', ...query] = (message.url ?? '/').split('?');
    const body = await readBody(message);
    const request = { method: message.method ?? 'GET', path, at, message };
    const reply = body
      ? await answer({ ...request, body, query: new URLSearchParams(query.join('?')) })
      : tooLarge(path);
    const length = { 'Content-Length': Buffer.byteLength(reply.body ?? '') };
    response
      .writeHead(reply.status, { ...(reply.body && length), ...reply.headers })
      .end(reply.body);
  };
  const server = createServer((message, response) => {
    respond(message, response).catch((error: unknown) => {
      if (!response.headersSent) response.writeHead(500, { 'Content-Type': 'text/plain' });
      response.end(String(error));
    });
  });
  // A client that reuses a connection just as the server drops it would lose its request.
  server.keepAliveTimeout = 0;
  return server;
}

async function readBody(message: IncomingMessage): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of message as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= MAX_PAYLOAD_BYTES) chunks.push(chunk);
  }
  return size > MAX_PAYLOAD_BYTES ? undefined : Buffer.concat(chunks);
}

/** Listens on loopback, on any free port by default, and returns the port. */
export async function listen(server: NetServer, port = 0): Promise<number> {
  server.listen(port, LOOPBACK);
  await once(server, 'listening');
  return (server.address() as AddressInfo).port;
}

/** Lets requests that are under way finish, for a while. */
export async function close(server: Server, graceMs = 0): Promise<void> {
  const sweep = setInterval(() => server.closeIdleConnections(), 20);
  const deadline = setTimeout(() => server.closeAllConnections(), graceMs);
  await new Promise((resolve) => server.close(resolve));
  clearInterval(sweep);
  clearTimeout(deadline);
}
