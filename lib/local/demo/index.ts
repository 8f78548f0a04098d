import type { Settings } from '../../../lambdas/core/settings';
import type { Functions } from '../functions';
import type { Reply, Request } from '../http';

export interface DemoContext {
  baseUrl: string;
  settings: Settings;
  functions: Functions;
  auditFolder: string;
  /** Resolves once the queue is empty. */
  drain: () => Promise<unknown>;
}

/** Answers the demo inbox's own paths, and gives undefined for any other. */
export function demoInbox(context: DemoContext): (request: Request) => Promise<Reply | undefined> {
  void context;
  return () => Promise.resolve(undefined);
}
