// Each linear method, preconditioner and nonlinear iteration. The right side of an equation is its left side
// applied to a known field, so the difference equations have that field as their exact solution.
import { describe, expect, test, vi } from "vitest";
import { StatusHistory } from "../../src/runtime/run/status-history.js";
import { solve } from "./problems.js";

const KNOWN = `grid { x: 0 .. 1, y: 0 .. 1, cells: (n, n - 3) }
  field k averaged harmonic = if norm(position - (0.4, 0.6)) < 0.2 then 1e3 else 1 + x
  wide field known = 1 + sin(3 * x) * cos(2 * y) + 0.1 * random(1)
  field u
  boundary u { all: u = 1 }
  boundary known { all: known = 1 }`;
const DIFFUSION = "-div(k * grad(v))";
const ADVECTION = "dot((20, 5), grad(v)) - div(k * grad(v))";

/** Solves from zero with each scheme in turn. */
async function compare(operator, schemes, prelude = "", options = {}) {
  const solves = schemes.map(
    (scheme) => `u = 0; solver.iterations = 0
      solve u with ${scheme} { L(u) = L(known) }
      report error = max(abs(u - known)) / max(known), count = solver.iterations`,
  );
  const { series } = await solve([KNOWN, prelude, `fn L(v) = ${operator}`, ...solves].join("\n"), options);
  expect(series.error).toHaveLength(schemes.length);
  for (const [index, error] of series.error.entries()) expect(error, schemes[index]).toBeLessThan(1e-6);
  return series.count;
}

const OWN_PRECONDITIONER = `proc two_sweeps(problem) {
    let weight = 1 / solver.bound(problem)
    proc guess(r) {
      field z like r = scaled(weight * r)
      z += scaled(weight * (r - solver.apply(problem, z)))
      return scaled(z)
    }
    return guess
  }`;

describe("linear methods", () => {
  test.each([
    ["cg", DIFFUSION],
    ["minres", DIFFUSION],
    ["bicgstab", ADVECTION],
    ["gcr", ADVECTION],
  ])("%s takes each preconditioner, and gains from the better ones", async (method, operator) => {
    const names = ["krylov.identity", "krylov.jacobi", "krylov.chebyshev", "two_sweeps"];
    const schemes = names.map((name) => `krylov.${method}(preconditioner: ${name})`);
    const [identity, jacobi, chebyshev, own] = await compare(operator, schemes, OWN_PRECONDITIONER, {
      n: 12,
    });
    expect(jacobi).toBeLessThan(identity);
    expect(own).toBeLessThan(jacobi);
    expect(chebyshev).toBeLessThan(own);
  });

  test("minres solves an indefinite equation", () => compare("div(grad(v)) + 60 * v", ["krylov.minres"]));

  test("bicgstab follows a flow that carries the residual out of the grid", async () => {
    const { reports } = await solve(`grid { x: 0 .. 1, cells: 16 }
      field u
      boundary u { left: u = 0; right: dot(grad(u), normal) = 0 }
      solve u with krylov.bicgstab { (u - shift(u, 0, -1)) / spacing = 1 }
      report error = max(abs(u - x))`);
    expect(reports.error).toBeLessThan(1e-5);
  });

  test("a user's own method runs inside Newton's", () => {
    const richardson = `proc richardson(problem) {
        field r like problem.unknowns = scaled(problem.rhs)
        var first = solver.peak(r)
        proc step() {
          problem.unknowns += scaled(r / solver.bound(problem))
          r = scaled(problem.rhs) - solver.apply(problem, problem.unknowns)
        }
        problem.repeat(step, fn() = solver.peak(r) / first, problem.reduction)
      }`;
    return compare("100 * (v + v^3) - div(grad(v))", ["krylov.newton(linear: richardson)"], richardson);
  });

  test.each(["native", "gpu"])("the default solves a nonlinear equation on %s", (backend) =>
    compare("dot((5, 0), grad(v)) - div((1 + v^2) * grad(v))", ["steady.auto"], "", { backend, n: 8 }),
  );

  test("a wide unknown meets a tolerance far below single precision", async () => {
    const { reports } = await solve(`${KNOWN.replace("field u", "wide field u")}
      fn L(v) = ${DIFFUSION}
      solve u with krylov.cg(tol: 1e-11) { L(u) = L(known) }
      report error = max(abs(u - known)) / max(known)`);
    expect(reports.error).toBeLessThan(1e-11);
  });
});

describe("nonlinear iterations", () => {
  /** The residual after each outer pass, from the lines that progress shows. */
  async function residualsOf(scheme) {
    const status = vi.spyOn(StatusHistory.prototype, "add");
    try {
      await compare("-div((1 + v^2) * grad(v))", [`${scheme}(tol: 1e-12)`]);
      const passes = status.mock.calls.map(([text]) => /residual (\S+), error/.exec(text));
      return passes.filter(Boolean).map(([, residual]) => Number(residual));
    } finally {
      status.mockRestore();
    }
  }

  test("Newton's converges quadratically, and Picard's linearly", async () => {
    const passesToFall = (residuals) => residuals.filter((each) => each < 1e-2 && each > 1e-9).length;
    // Squaring takes 1e-2 to 1e-4, 1e-8 and 1e-16.
    expect(passesToFall(await residualsOf("krylov.newton"))).toBeLessThanOrEqual(3);
    expect(passesToFall(await residualsOf("krylov.picard"))).toBeGreaterThan(4);
  });

  // Full steps diverge for the arctangent from beyond 1.39, and leave the logarithm's domain from beyond e.
  test.each([
    ["atan(u - x) = 0", "x"],
    ["log(u) = x", "exp(x)"],
  ])("the line search rescues %s", async (equation, exact) => {
    const { reports } = await solve(`grid { x: 0 .. 1, cells: n }
      field u = 100
      solve u with krylov.newton { ${equation} }
      report error = max(abs(u / ${exact} - 1))`);
    expect(reports.error).toBeLessThan(1e-6);
  });
});

describe("null spaces", () => {
  // The cosine is an eigenvector of the differences.
  const WAVE = "let wave = cos(2 * pi * x)\nlet stiffness = (2 * n * sin(pi / n))^2";

  test.each([
    ["insulated walls", "", "field u = 7", "boundary u { all: dot(grad(u), normal) = 0 }"],
    ["insulated walls, at nodes", "", "field u at nodes = 7", "boundary u { all: dot(grad(u), normal) = 0 }"],
    ["a periodic box", "periodic", "field u = 7", ""],
  ])("with %s, the mean stays as it started", async (_, kind, field, boundary) => {
    const { reports } = await solve(`grid { x: 0 .. 1 ${kind}, y: 0 .. 1 ${kind}, cells: n }
      ${WAVE}\n${field}\n${boundary}
      solve u { div(grad(u)) + stiffness * wave = 0 }
      report error = max(abs(u - 7 - wave)) / 8`);
    expect(reports.error).toBeLessThan(1e-6);
  });

  test("a given mode keeps the share that it started with", async () => {
    const { reports } = await solve(`grid { x: 0 .. 1, cells: n }
      ${WAVE}
      let mode = cos(pi * x)
      let resonance = (2 * n * sin(pi / (2 * n)))^2
      field u = 3 * mode
      boundary u { all: grad(u).x = 0 }
      solve u with krylov.minres(null_space: [mode]) {
        div(grad(u)) + resonance * u = (resonance - stiffness) * wave
      }
      report error = max(abs(u - 3 * mode - wave)) / 4`);
    expect(reports.error).toBeLessThan(1e-6);
  });
});
