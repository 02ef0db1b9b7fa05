// Joins the ranks' values into the row that one process would have, whose spare room repeats the first point.
import { freshBytes } from "../part-device.js";
import type { Team } from "../team.js";
import type { CurveCut } from "./curve.js";

/** `size` is the bytes of a value, and `length` counts the values that are wanted. */
interface WholeRow {
  cut: CurveCut;
  location: number;
  size: number;
  length: number;
}

/** `own` starts with this rank's values. Unless the row is `forAll`, only rank 0 gets any. */
export function joinRow(team: Team, own: Uint8Array, row: WholeRow, forAll: boolean): Uint8Array {
  const { cut, location, size, length } = row;
  const count = cut.mesh.count(location);
  const gets = (rank: number): boolean => forAll || !rank;
  const spanOf = (rank: number): [offset: number, bytes: number] => {
    const [first, end] = cut.rangeOf(rank, location);
    return [size * first, size * (end - first)];
  };
  const [offset, bytes] = spanOf(team.rank);
  const [sent, whole] = [bytes, gets(team.rank) ? size * Math.max(length, count) : 0].map(freshBytes);
  sent.set(own.subarray(0, bytes));
  if (!cut.isRepeated) {
    const others = [...Array(team.size).keys()].filter((rank) => rank !== team.rank);
    const senders = gets(team.rank) ? others : [];
    team.post(
      { table: Float64Array.from(others.filter(gets).flatMap((rank) => [rank, 0, bytes])), bytes: sent },
      { table: Float64Array.from(senders.flatMap((rank) => [rank, ...spanOf(rank)])), bytes: whole },
    );
    team.wait();
  }
  if (!gets(team.rank)) return whole;
  whole.set(sent, offset);
  for (let point = count; point < length; point++) whole.copyWithin(size * point, 0, size);
  return whole;
}
