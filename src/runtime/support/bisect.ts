// Searches a list that is in order.

/** The last index below `end` whose entry is at most `value`, or 0 if there is none. */
export function lastAtMost(rising: ArrayLike<number>, value: number, end = rising.length): number {
  let [low, high] = [0, end];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (rising[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}
