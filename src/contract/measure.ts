// What a number measures, and where in the source it comes from.

/** A unit as the user wrote it. A value in SI divided by `factor` is the value in this unit. */
export interface DisplayUnit {
  /** Empty for a pure number. */
  label: string;
  factor: number;
}

/** The exponent of each base unit. */
export type Dimensions = number[];

/** What a number measures, and how to show it. */
export interface Measure {
  dimensions: Dimensions;
  unit: DisplayUnit;
}

/** Text with a hole wherever a measure stands. */
export type Message = (string | Measure)[];

/** An excerpt of the model's source, ready to print. */
export type Site = string;
