import { describe, expect, test } from "vitest";
import { BACKENDS, runModel } from "../support/model.js";
import { expectNear, largest, maxError } from "./measure.js";

const YEAR = 365.25 * 86400;

describe.each(BACKENDS)("in single precision on %s", (backend) => {
  test("mantle viscosity and strain rate give stress, heating and their squares", async () => {
    const { reports } = await runModel(
      `grid { x: 0 .. 1000 [km], y: 0 .. 500 [km], cells: 8 }
      field eta averaged harmonic = 1e21 [Pa s]
      let flow = 1e-15 [1/s] * (x, -y)
      field V at faces = flow
      boundary V { all: V = flow }
      field rate = sym(grad(V))
      field stress = 2 * eta * rate
      report stress = mean(stress.xx), heating = integral(dot(stress, rate))
      report eta2 = max(eta^2), rate4 = max(dot(rate, rate)^2)`,
      { backend },
    );
    expectNear(reports.stress, 2e6, 1e-5);
    expectNear(reports.heating, 4e-9 * 5e11, 1e-5);
    expectNear(reports.eta2, 1e42, 1e-5);
    expectNear(reports.rate4, 4e-60, 1e-5);
  });

  test("a Maxwell body relaxes over millennia", async () => {
    const { reports } = await runModel(
      `use time
      grid { x: 0 .. 100 [km], cells: 2 }
      field eta = 1e21 [Pa s]
      field stress: scalar [MPa]
      evolve to 2 [kyr] by 50 [yr] {
        solve stress with time.rk4 { ddt(stress) / (2 * 30 [GPa]) + stress / (2 * eta) = 1e-15 [1/s] }
      }
      report stress = max(stress)`,
      { backend },
    );
    expectNear(reports.stress, 2e6 * (1 - Math.exp((-2000 * YEAR * 3e10) / 1e21)), 1e-5);
  });

  test("Arrhenius creep works from a cold lid to the hot mantle", async () => {
    const { fields } = await runModel(
      `param n = 3.5
      param A = 1.1e5 [MPa^-n / s]
      let R = 8.314 [J/mol/K]
      grid { x: 0 .. 100 [km], cells: 10 }
      field T = 600 [K] + 10 [K/km] * x
      field rate = 1e-15 [1/s]
      field eta = 0.5 * A^(-1 / n) * rate^(1 / n - 1) * exp(530 [kJ/mol] / (n * R * T))
      field stress = 2 * eta * rate
      field back = A * stress^n * exp(-530 [kJ/mol] / (R * T))`,
      { backend, read: ["eta", "back"] },
    );
    for (const [index, eta] of fields.eta.values.entries()) {
      const stress = 1e6 * ((1e-15 / 1.1e5) * Math.exp(530e3 / (8.314 * (650 + 100 * index)))) ** (1 / 3.5);
      expectNear(eta, stress / 2e-15, 2e-5);
      expectNear(fields.back.values[index], 1e-15, 1e-4);
    }
  });

  test("a huge factor meets a tiny exponential, in any order and with any sign", async () => {
    const { fields } = await runModel(
      `param huge = 1e50
      param nothing = 0
      grid { x: 0 .. 2, cells: 2 }
      field a = 120 + x
      field total = a * exp(-a) * huge + -2 * huge / exp(a) + exp(a) / huge + nothing * exp(-a)`,
      { backend, read: ["total"] },
    );
    for (const [index, a] of [120.5, 121.5].entries())
      expectNear(fields.total.values[index], (a - 2) * 1e50 * Math.exp(-a) + Math.exp(a) / 1e50, 1e-5);
  });

  test("a viscosity made of a tiny factor and a huge exponential can be cubed", async () => {
    const { reports } = await runModel(
      `param tiny = 1e-20
      grid { x: 0 .. 1, cells: 1 }
      field activation = 46
      field eta = tiny * exp(activation)
      report cube = max(eta^3)`,
      { backend },
    );
    expectNear(reports.cube, (1e-20 * Math.exp(46)) ** 3, 1e-5);
  });

  test("atoms diffuse across nanometres", async () => {
    const { reports } = await runModel(
      `use time
      grid { x: 0 .. 100 [nm] periodic, y: 0 .. 1 [nm] periodic, z: 0 .. 1 [nm] periodic, cells: (32, 1, 1) }
      field atoms = 1e28 [1/m^3] * sin(2 * pi * x / 100 [nm])
      evolve to 1 [Myr] by 10 [kyr] { solve atoms with time.rk4 { ddt(atoms) = div(1e-30 [m^2/s] * grad(atoms)) } }
      report square = mean(atoms^2)`,
      { backend },
    );
    const eigenvalue = ((2 * Math.sin(Math.PI / 32)) / (1e-7 / 32)) ** 2;
    expectNear(reports.square, 0.5e56 * Math.exp(-2e-30 * eigenvalue * 1e6 * YEAR), 1e-5);
  });
});

describe("a narrow bell is scaled by its peak, not by its tail", () => {
  const BOX = "x: -10 [km] .. 10 [km], y: -10 [km] .. 10 [km], cells: 20";
  const BELL = "1000 [K] * exp(-(x^2 + y^2) / 1 [km^2])";
  const [atCentres, atPeak] = [1e6 / Math.E, 1e6];
  test.each([
    ["in a box", `grid { ${BOX} }\nfield T = ${BELL}`, atCentres],
    ["on a quadtree", `grid { ${BOX}, refinements: 1 }\nfield T = ${BELL}`, atCentres],
    ["at particles", `grid { ${BOX} }\nparticles p { per_cell: 1 }\nfield T at p = ${BELL}`, atCentres],
    [
      "of a stored distance",
      `grid { ${BOX} }\nfield d = norm(position)\nfield T = 1000 [K] * exp(-d^2 / 1 [km^2])`,
      atCentres,
    ],
    [
      "in time",
      `grid { ${BOX} }\nfield T\nevolve to 10 [s] by 1 [s] { T = 1000 [K] * exp(-((t - 9 [s]) / 1 [s])^2) }`,
      atPeak,
    ],
  ])("%s", async (_, text, square) => {
    const { reports } = await runModel(`${text}\nreport square = max(T^2)`);
    expectNear(reports.square, square, 1e-5);
  });
});

describe("one model in other units", () => {
  const cooled = async (length, time, heat, conductivity) => {
    const { fields } = await runModel(
      `use time
      grid { x: 0 .. ${length}, cells: 16 }
      field T = ${heat} * cos(pi * x / ${length})
      boundary T { all: dot(grad(T), normal) = 0 }
      evolve to ${time} by ${time} / 100 { solve T with time.rk4 { ddt(T) = div(${conductivity} * grad(T)) } }`,
      { read: ["T"] },
    );
    return fields.T;
  };
  const decay = Math.exp(-((32 * Math.sin(Math.PI / 32)) ** 2) * ((1e-6 * 1e5 * YEAR) / 1e8));

  test.each([
    ["10 [km]", "100 [kyr]", "1000 [K]", "1e-6 [m^2/s]"],
    ["1e6 [cm]", "0.1 [Myr]", "1 [kK]", "1 [mm^2/s]"],
    ["1e10 [um]", "36525000 [day]", "1e6 [mK]", "31.5576 [km^2/Myr]"],
    ["1e4", "3.15576e12", "1000", "1e-6"],
  ])("%s, %s, %s and %s give the same temperatures", async (...quantities) => {
    const T = await cooled(...quantities);
    expect(maxError(T, (x) => 1000 * decay * Math.cos((Math.PI * x) / 1e4))).toBeLessThan(1e-3);
  });
});

test("the scales follow a param that is set far from its default", async () => {
  const { fields } = await runModel(
    `param eta0 = 1 [Pa s]
    grid { x: 0 .. 1 [m], cells: 2 }
    field eta = eta0
    field square = eta^2`,
    { set: { eta0: "1e24" }, read: ["square"] },
  );
  expectNear(largest(fields.square.values), 1e48, 1e-6);
});
