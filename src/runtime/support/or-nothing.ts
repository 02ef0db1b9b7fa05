/** For work on the disk that may fail at no loss, such as reading a cache or tidying up. */
export function orNothing<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
