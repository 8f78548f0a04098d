import { setFlagsFromString } from 'node:v8';

/**
 * Reading a list keeps some 25 MB alive. On a machine with memory to spare, V8 would let the
 * garbage around that grow past 300 MB before it swept.
 */
export function sweepOften(): void {
  setFlagsFromString('--heap-growing-percent=30');
}
