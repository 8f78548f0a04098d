import type { MiddlewareObj } from '@middy/core';
import { scrub } from './telemetry';

/** Lambda logs the error that a handler throws, with all of its fields. */
export const scrubErrors = (): MiddlewareObj => ({
  onError(request) {
    request.error = scrub(request.error);
  },
});
