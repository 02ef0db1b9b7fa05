import { expect } from "vitest";

/** It takes every path of the C printer that converts vectors: indices, both precisions, samples, particles and hashes. */
export const SAMPLER = `use basis, time
grid { x: 0 .. 1 periodic, y: 0 .. 1, cells: (40, 6) }
field T = sin(2 * pi * x)
wide field broad = 1 + 1e-10 * T
particles dust { per_cell: 2 }
field load at dust = sample(T + y, dust.position)
wide field heavy at dust = load
evolve to 1e-3 by 1e-4 { solve T with time.euler { ddt(T) = grad(grad(T).x).x } }
field spread = scatter(fn(w) = w * heavy, basis.linear(dust), centres)
field ahead = sample(T, position + (0.25, 0))
save T
report decay = 2 * mean(T * sin(2 * pi * x)), held = 2e10 * mean((broad - 1) * sin(2 * pi * x))
report total = sum(spread) / dust.count, turned = 2 * mean(ahead * cos(2 * pi * x)), chance = mean(random(1))`;

export function expectSamplerResults(reports: Record<string, number>): void {
  const decay = (1 - 1e-4 * (80 * Math.sin(Math.PI / 40)) ** 2) ** 10;
  const exact = { decay, turned: decay, held: 1, total: 0.5 };
  for (const [name, value] of Object.entries(exact)) expect(reports[name], name).toBeCloseTo(value, 4);
  // Four standard deviations of the mean of 240 uniform numbers.
  expect(Math.abs(reports.chance - 0.5)).toBeLessThan(4 / Math.sqrt(12 * 240));
}
