// dynalite ends a Scan or Query by calling its iterator's `return`, which LevelDB's iterators lack.
// Each would stay open, and keep on disk every file that it could see.
import dynalite from 'dynalite';
import stores from 'dynalite/db/index.js';

const { create } = stores;
stores.create = (options) => {
  const store = create(options);
  const values = store.db.values.bind(store.db);
  store.db.values = (range) => {
    const iterator = values(range);
    return Object.assign(iterator, { return: () => iterator.close() });
  };
  return store;
};

export { dynalite };
