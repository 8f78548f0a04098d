declare module 'dynalite' {
  import type { Server } from 'node:http';

  export default function dynalite(options: { path: string; createTableMs: number }): Server;
}

declare module 'dynalite/db/index.js' {
  interface Level {
    values: (range: unknown) => { close(): Promise<void> };
  }

  const stores: { create: (options: unknown) => { db: Level } };
  export default stores;
}
