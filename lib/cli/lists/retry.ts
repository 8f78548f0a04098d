import { setTimeout as sleep } from 'node:timers/promises';

/** Enough to keep the service busy, and few enough to leave room for clicks. */
export const CALLS_IN_FLIGHT = 3;

const ATTEMPTS = 6;
const FIRST_WAIT_MS = 400;
const PASSING = /^(StoreUnavailable|TooManyRequests|Throttling|TimeoutError|Sandbox\.Timedout)/;

/** Repeats a call that is safe to repeat while the service is busy or a store is away. */
export async function retrying<Reply>(call: () => Promise<Reply>): Promise<Reply> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await call();
    } catch (error) {
      if (attempt === ATTEMPTS || !PASSING.test((error as Error).name)) throw error;
      await sleep(FIRST_WAIT_MS * 2 ** (attempt - 1) * (0.5 + Math.random() / 2));
    }
  }
}
