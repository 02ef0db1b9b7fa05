// The module `markers`: transfers, motion and the control of their numbers.
import { describe, expect, test } from "vitest";
import { BACKENDS, runModel } from "../support/model.js";

const box = (dim, cells) => `use basis, markers
grid { ${["x", "y", "z"]
  .slice(0, dim)
  .map((axis) => `${axis}: -1 .. 1, `)
  .join("")}cells: ${cells} }
let inner = max(abs(components(position))) < 0.7
`;

const CASES = [...BACKENDS.map((backend) => ({ backend, dim: 2 })), { backend: "js", dim: 3 }];

describe.each(CASES)("on $backend in $dim dimensions", ({ backend, dim }) => {
  test("transfers reach every staggered place, by each mean, and bridge a gap", async () => {
    const { reports } = await runModel(
      `${box(dim, 6)}
      particles m { per_cell: 2 }
      field ramp at m = 3 + sum((a + 1) * position[a] for a in axes)
      let plane = 3 + sum((a + 1) * position[a] for a in axes)
      field places = [0, located(0 * x, nodes), located(0 * position, faces), located(0 * sym(outer(position, position)), edges)]
      markers.to_grid(places, ramp, m)
      report ramp_error = max(max(abs(part - plane), inner) for part in components(places))

      field two at m = if m.fraction.x < 0.5 then 1 else 100
      field means = [0, 0, 0]
      for k in [0, 1, 2] { markers.to_grid(means[k], two, m, ["arithmetic", "geometric", "harmonic"][k], "local") }
      report arithmetic = max(means[0]), geometric = min(means[1]), harmonic = mean(means[2])

      remove(m, x > -0.33)
      field bridged
      markers.to_grid(bridged, two, m, support: "local")
      report least = min(bridged), most = max(bridged)`,
      { backend },
    );
    expect(reports.ramp_error).toBeLessThan(1e-5);
    const exact = { arithmetic: 50.5, geometric: 10, harmonic: 2 / 1.01, least: 50.5, most: 50.5 };
    for (const [name, value] of Object.entries(exact)) expect(reports[name] / value, name).toBeCloseTo(1, 5);
  });

  test("a rigid rotation moves markers by each scheme's polynomial, and turns their stress exactly", async () => {
    const angle = 0.5;
    const { reports } = await runModel(
      `${box(dim, 8)}
      field V at faces = x * up - position[dim - 1] * along(0)
      particles a where norm(position - 0.125 * sum(along(k) for k in axes)) < 0.01 { per_cell: 1 }
      particles b where norm(position - 0.125 * sum(along(k) for k in axes)) < 0.01 { per_cell: 1 }
      field stress: symmetric at a = outer(along(0), along(0)) - outer(up, up)
      evolve to ${angle} by ${angle} {
        markers.rotate(V, a, stress)
        markers.advect(V, a, markers.rk2)
        markers.advect(V, b)
      }
      report rk2 = max(x, a), rk4 = max(x, b), normal = max(stress.xx), shear = max(stress[0, dim - 1])`,
      { backend },
    );
    expect(reports.rk2).toBeCloseTo(0.125 * (1 - angle ** 2 / 2 - angle), 6);
    expect(reports.rk4).toBeCloseTo(
      0.125 * (1 - angle ** 2 / 2 + angle ** 4 / 24 - angle + angle ** 3 / 6),
      6,
    );
    expect(reports.normal).toBeCloseTo(Math.cos(2 * angle), 5);
    expect(reports.shear).toBeCloseTo(Math.sin(2 * angle), 5);
  });

  test("markers take the grid's change, and what the grid cannot see decays", async () => {
    const { reports } = await runModel(
      `${box(dim, 4)}
      particles m { per_cell: 2 }
      let ripple = if m.fraction.x < 0.5 then 1 else -1
      field value at m = 10 + ripple
      field before
      markers.to_grid(before, value, m, support: "local")
      field after = before + 5
      markers.add_change(value, after, before, m, decay: 0.7, support: "local")
      report level = mean(value), ripple = mean(value * ripple)

      field jump at m = if x < 0 then 0 else 1
      for k in 1 .. 5 {
        markers.to_grid(before, jump, m)
        after = before + 1
        markers.add_change(jump, after, before, m, decay: 3, bounded: true)
      }
      report coldest = min(jump), hottest = max(jump), usual = mean(jump)`,
      { backend },
    );
    expect(reports.level).toBeCloseTo(15, 4);
    expect(reports.ripple).toBeCloseTo(Math.exp(-0.7), 5);
    expect(reports.coldest).toBeGreaterThan(5 - 1e-5);
    expect(reports.hottest).toBeLessThan(6 + 1e-5);
    expect(reports.usual).toBeCloseTo(5.5, 5);
  });

  test("refilling copies the nearest rock into a gap, and merging keeps phases apart", async () => {
    const { reports } = await runModel(
      `${box(dim, 6)}
      particles m where abs(x) > 0.67 { per_cell: 2, jitter: 1 }
      field phase at m = sign(x)
      field tag at m = 7 * phase
      markers.refill(m, region: y < 0.3)
      report emptiest = min(markers.count(m), y < 0.3), outside = sum(markers.count(m), y > 0.3 and abs(x) < 0.6)
      report strays = sum(if (phase * x < -0.34 or tag != 7 * phase) then 1 else 0)

      particles crowd { per_cell: 2 }
      field kind at crowd = if crowd.fraction.x < 0.5 then 0 else 1
      field heat at crowd = 100 * kind + crowd.fraction.y
      var seeded = crowd.count
      markers.merge(crowd, kind, heat, max_count: 2^dim - 1)
      report merged = seeded - crowd.count, mixed = max(abs(heat - 100 * kind - crowd.fraction.y))
      report moved = sum(if abs(norm(crowd.fraction - 0.5 * sum(along(a) for a in axes))^2 - dim / 16) > 0.01 then 1 else 0)`,
      { backend },
    );
    // In 3D, two neighbours of the same phase are equally near.
    expect(reports).toMatchObject({ outside: 0, strays: 0, merged: (dim - 1) * 6 ** dim, moved: 6 ** dim });
    expect(reports.emptiest).toBeGreaterThan(0);
    expect(reports.mixed).toBeLessThan(1e-4);
  });

  test("a marker splits along the way that it has been stretched", async () => {
    const { reports } = await runModel(
      `${box(dim, 8)}
      field V at faces = x * along(0) - position[dim - 1] * up
      particles m where norm(position - 0.125 * sum(along(k) for k in axes)) < 0.01 { per_cell: 1 }
      evolve until m.count > 1 by 0.05 { markers.split(V, m, stretch: 20) }
      report count = m.count, middle = mean(x, m), long = max(x, m) - min(x, m), t
      report short = max(position[dim - 1], m) - min(position[dim - 1], m)`,
      { backend },
    );
    expect(reports.count).toBe(2);
    expect(reports.t).toBeGreaterThanOrEqual(Math.log(20));
    expect(reports.short).toBeLessThan(0.01 * reports.long);
  });
});

test.each([
  ['markers.to_grid(F, f, m, mean: "median")', /there is no mean "median"/],
  ['markers.to_grid(F, f, m, support: "wide")', /there is no support "wide"/],
  ['markers.to_grid(F, f - 1, m, mean: "harmonic")', /a harmonic mean needs positive values.*particle/s],
  ["markers.to_grid(F, f * 1 [K], m)", /unit/],
  ["remove(m, true)\nmarkers.to_grid(F, f, m)", /no markers are left/],
])("%s is refused", async (line, message) => {
  const model = `${box(2, 4)}particles m\nfield f at m = 1\nfield F = 1\n${line}`;
  await expect(runModel(model)).rejects.toThrow(message);
});
