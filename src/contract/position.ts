/** An index along an axis: `offset`, plus the number of cells if `fromEnd`. */
export interface Position {
  fromEnd: boolean;
  offset: number;
}

export const indexAt = ({ fromEnd, offset }: Position, cells: number): number =>
  (fromEnd ? cells : 0) + offset;
