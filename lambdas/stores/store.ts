import { setTimeout as sleep } from 'node:timers/promises';

/** The name is the `errorType` that a caller of a function sees. Trying again later is the fix. */
export class StoreUnavailable extends Error {
  override name = 'StoreUnavailable';
}

/** How long one call to a store may take, all of its attempts included. */
export interface Patience {
  timeoutMs: number;
}

const ATTEMPTS = 3;

/** An attempt that hangs is given up in time for another. */
export function clientOptions({ timeoutMs }: Patience) {
  const attemptMs = timeoutMs / 2;
  return {
    maxAttempts: ATTEMPTS,
    requestHandler: { requestTimeout: attemptMs, throwOnRequestTimeout: true },
  };
}

/**
 * Runs one call to a store under one deadline. The error names the store and the kind of failure,
 * and leaves out the store's own message, which can quote the data.
 */
export async function callStore<Result>(
  store: string,
  { timeoutMs }: Patience,
  call: (options: { abortSignal: AbortSignal }) => Promise<Result>,
): Promise<Result> {
  const deadline = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  // The SDK does not watch the signal while it waits between attempts, hence the race.
  const expired = new Promise<never>((_, reject) => {
    timer = setTimeout(() => {
      reject(new StoreUnavailable(`${store} did not answer within ${timeoutMs} ms.`));
      deadline.abort();
    }, timeoutMs);
  });
  try {
    return await Promise.race([call({ abortSignal: deadline.signal }), expired]);
  } catch (cause) {
    if (cause instanceof StoreUnavailable) throw cause;
    throw new StoreUnavailable(`${store} is unavailable (${kindOf(cause)}).`, { cause });
  } finally {
    clearTimeout(timer);
  }
}

function kindOf(error: unknown): string {
  if (!(error instanceof Error)) return 'unknown failure';
  return 'code' in error && typeof error.code === 'string' ? error.code : error.name;
}

/** For the batch calls that can fail in part with a 200: sends what is left until the deadline. */
export async function sendUntilTaken<Item>(
  items: Item[],
  signal: AbortSignal,
  send: (items: Item[]) => Promise<Item[]>,
): Promise<void> {
  let left = await send(items);
  for (let ceilingMs = 25; left.length > 0; ceilingMs = Math.min(2 * ceilingMs, 500)) {
    await sleep(Math.random() * ceilingMs, undefined, { signal });
    left = await send(left);
  }
}
