// Coordinates far from the origin and times late in a run, against the same formulas in JavaScript.
import { describe, expect, test } from "vitest";
import { BACKENDS, compileText, runFile, runModel } from "../support/model.js";

const [X0, Y0] = [5200000.3, -7300000.1];
const FORMULAS = {
  "exp(-(x - x0 - 5)^2 - (y - y0 - 1)^2)": (x, y) => Math.exp(-((x - X0 - 5) ** 2) - (y - Y0 - 1) ** 2),
  "sin(0.7 * x + y)": (x, y) => Math.sin(0.7 * x + y),
  "if x > x0 + 3.2 and y0 + 1.3 < y then 1 else 0": (x, y) => Number(x > X0 + 3.2 && Y0 + 1.3 < y),
  "mod(x, 3)": (x) => x % 3,
  "norm(position) - norm((x0, y0))": (x, y) => Math.hypot(x, y) - Math.hypot(X0, Y0),
  "max(x, x0 + 4.1) - x0": (x) => Math.max(x - X0, 4.1),
  "sample(x - x0, (x0 + 5.1, y))": () => 5.1,
};
const NAMES = Object.keys(FORMULAS).map((_, index) => `f${index}`);

const survey = (declare) => `${declare} x0 = ${X0}
${declare} y0 = ${Y0}
grid { x: x0 .. x0 + 8, y: y0 .. y0 + 2, cells: (16, 4) }
${Object.keys(FORMULAS)
  .map((formula, index) => `field ${NAMES[index]} = ${formula}\nreport r${index} = max(${NAMES[index]})`)
  .join("\n")}
report centroid = mean(x) - x0`;

function expectSurveyed({ fields, reports }) {
  for (const [index, [formula, exact]] of Object.entries(FORMULAS).entries()) {
    const errors = fields[NAMES[index]].values.map((value, at) =>
      Math.abs(value - exact(X0 + ((at % 16) + 0.5) / 2, Y0 + (Math.floor(at / 16) + 0.5) / 2)),
    );
    expect(Math.max(...errors), formula).toBeLessThan(1e-5);
  }
  expect(reports.centroid).toBeCloseTo(4, 5);
}

const late = (step) => `grid { x: 0 .. 4, cells: 16 }
field wave
field pulse
field chirp
field tide
field arrival
evolve to 3e7 by 3e7 { wave = 0 }
evolve to 3e7 + 0.75 {
  dt = ${step}
  wave = sin(2 * pi * t - x)
  pulse = exp(-(t - x / 4 - 3e7)^2)
  tide = cos(2 * pi * (t + 0.1))
  arrival = t where arrival == 0 and t - x > 3e7
}
chirp = sin(t * (1 + x / 8))
report age = max(t - arrival, arrival > 0)`;

function expectLate({ fields, reports }) {
  const exact = {
    wave: (x) => Math.sin(Math.PI - x),
    pulse: (x) => Math.exp(-((0.5 - x / 4) ** 2)),
    tide: () => Math.cos(1.2 * Math.PI),
    chirp: (x) => Math.sin((3e7 + 0.75) * (1 + x / 8)),
  };
  for (const [name, formula] of Object.entries(exact))
    fields[name].values.forEach((value, at) => expect(value, name).toBeCloseTo(formula((at + 0.5) / 4), 4));
  expect(reports.age).toBeCloseTo(0.5, 5);
}

describe.each(BACKENDS)("on %s", (backend) => {
  test("map coordinates keep their digits", async () =>
    expectSurveyed(await runModel(survey("param"), { backend, read: NAMES })));

  test("so does a late time, while the device holds the clock", async () => {
    const read = ["wave", "pulse", "tide", "chirp"];
    expectLate(await runModel(late("min(0.25, 1 + max(pulse))"), { backend, read }));
  });
});

test("a grid that is always far has the same values", async () =>
  expectSurveyed(await runModel(survey("let"), { read: NAMES })));

test("the host's clock gives the same values", async () =>
  expectLate(await runModel(late("0.25"), { read: ["wave", "pulse", "tide", "chirp"] })));

test.each(["late_forcing", "map_coordinates"])("%s.geo holds its own assertion", async (name) => {
  await expect(runFile(`test/faults/models/${name}.geo`)).resolves.toMatchObject({ warnings: [] });
});

test.each([
  ["x: x0 .. x0 + 16, y: y0 .. y0 + 8", "(p.x, p.y + 0.5 * sin(p.x - x0))"],
  ["x: 0 .. 16, y: 0 .. 8", "(x0 + p.x, y0 + p.y + 0.5 * sin(p.x))"],
])("a mapped grid keeps its area and its centroid, with %s", async (box, map) => {
  const { reports } = await runModel(`let x0, y0 = [${X0}, ${Y0}]
    grid { ${box}, cells: 16, mapped: fn(p) = ${map} }
    report area = integral(1), centroid = mean(x - x0)`);
  expect(reports.area).toBeCloseTo(128, 3);
  expect(reports.centroid).toBeCloseTo(8, 4);
});

test("particles on a map remember where they started", async () => {
  const { reports } = await runModel(`grid { x: ${X0} .. ${X0} + 16, cells: 16 }
    particles dust where x < ${X0} + 5.2 { per_cell: 2 }
    field start at dust = x
    move(dust, 0.01 * up)
    report count = dust.count, travel = max(abs(x - start - 0.01))`);
  expect(reports.count).toBe(10);
  expect(reports.travel).toBeLessThan(1e-6);
});

test("an offset that the host cancels needs no wide kernel", () => {
  const { program } = compileText(`let x0 = ${X0}
    grid { x: x0 .. x0 + 16, cells: 16 }
    field u
    evolve to 1 by 0.1 { u = if x < x0 + 3 then sin(x - 5 * t) else (x - x0)^2 }`);
  expect(program.kernels.map(({ wide }) => wide)).toEqual([false]);
});
