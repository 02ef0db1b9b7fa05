// Lets the library derive its constants instead of listing digits.

/** A 16-bit head, whose product with any f32 exponent is exact, and the rest. */
export function splitForExponents(value: number): [head: number, rest: number] {
  const unit = 2 ** (Math.ceil(Math.log2(Math.abs(value))) - 16);
  const head = Math.round(value / unit) * unit;
  return [head, value - head];
}

/** The binary fraction of 1 / 2π in 32-bit words, from π / 4 = 4 atan(1/5) - atan(1/239). */
export function turnsPerRadian(words: number): number[] {
  const one = 1n << BigInt(32 * (words + 1));
  const atanOfInverse = (n: bigint): bigint => {
    let sum = 0n;
    for (let power = one / n, k = 1n; power !== 0n; power /= -n * n, k += 2n) sum += power / k;
    return sum;
  };
  const fraction = (one * one) / (8n * (4n * atanOfInverse(5n) - atanOfInverse(239n)));
  return Array.from({ length: words }, (_, i) =>
    Number(BigInt.asUintN(32, fraction >> BigInt(32 * (words - i)))),
  );
}
