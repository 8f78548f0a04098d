/** Await it for an array, or use `for await` to take results as they come. Either, once. */
export type Results<Result> = Promise<Result[]> & AsyncIterable<Result>;

export function resultsOf<Result>(stream: AsyncGenerator<Result>): Results<Result> {
  let taken = false;
  const take = () => {
    // A second reader would quietly get none of the results, or half.
    if (taken) throw new TypeError('These results have already been read.');
    taken = true;
    return stream;
  };
  const collect = async () => {
    const results: Result[] = [];
    for await (const result of take()) results.push(result);
    return results;
  };
  let collected: Promise<Result[]> | undefined;
  const all = () => (collected ??= collect());

  return {
    then: (onResults, onError) => all().then(onResults, onError),
    catch: (onError) => all().catch(onError),
    finally: (onEnd) => all().finally(onEnd),
    [Symbol.asyncIterator]: take,
    [Symbol.toStringTag]: 'Results',
  };
}
