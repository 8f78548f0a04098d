/** Inside the service a time is in epoch milliseconds. In a reply or a record it is ISO 8601. */
export const DAY = 86_400_000;

export const toIso = (time: number): string => new Date(time).toISOString();

export const toIsoOrNull = (time: number | undefined): string | null =>
  time === undefined ? null : toIso(time);
