// Physics does not care where the origin, the clock's zero or the zero of temperature lie. So a random model is moved far
// from all three, and single precision must still find the change that double precision finds.
import fc from "fast-check";
import { expect, test } from "vitest";
import { largest } from "../numerics/measure.js";
import { runModel } from "../support/model.js";
import { text } from "./programs.js";
import { runs } from "./runs.js";

const pick = (...choices) => fc.constantFrom(...choices);
const far = (least, most) =>
  fc
    .tuple(pick(-1, 1), fc.integer({ min: 10 * least, max: 10 * most }))
    .map(([sign, tenths]) => sign * 10 ** (tenths / 10));

const shapes = pick(
  "sin(2 * pi * X / 8)",
  "exp(-(X - 3)^2)",
  "cos(0.9 * x + 2 * pi * t)",
  "(if x < x0 + 2.7 then 1 else 0.3)",
  "exp(-(t - t0 - X / 8)^2)",
  "(sqrt(x^2 + 1) - abs(x0)) / 8",
  "mod(x - 0.5 * t, 3.3)^2 * (3.3 - mod(x - 0.5 * t, 3.3))^2 / 7",
);

const rates = text`${pick("0.02 * div(grad(u))", "0.01 * div((1 + X / 8) * grad(u))", "-0.03 * (u - level)")} + 0.02 * ${shapes}`;

const steps = fc.oneof(
  text`solve u with time.${pick("euler", "rk2", "ssp_rk3", "rk4")} { ddt(u) = ${rates} }`,
  text`u += dt * (${rates})`,
  text`solve u with time.${pick("backward_euler", "bdf2")} { ddt(u) = ${rates} }`,
);

const models = text`use time
${pick("param", "let")} x0 = ${far(3, 7)}
let t0 = abs(${far(3, 8)})
let level = ${far(2, 3.3)}
grid { x: x0 .. x0 + 8 ${pick("", "stretched fn(s) = s + s^2")}, cells: 16 }
let X = x - x0
field u
boundary u { left: grad(u).x = 0; right: ${pick("grad(u).x = 0", "grad(u).x = sin(2 * pi * t)", "u = level")} }
evolve to t0 by t0 { u = level + 5 * ${shapes} }
field start = u
evolve to t0 + 0.5 {
  dt = ${pick("0.004", "0.004 * min(1, 1e9 + max(u))")}
  ${steps}
}
field change = u - start`;

function agreesWithDoubles(backend, count) {
  const property = fc.asyncProperty(models, async (model) => {
    const single = await runModel(model, { backend, read: ["change"] });
    const double = await runModel(model, { precision: "f64", read: ["change", "start"] });
    const wanted = double.fields.change.values;
    const errors = single.fields.change.values.map((value, at) => value - wanted[at]);
    // The starting value is rounded once, and diffusion smooths that away.
    const rounding = 2 ** -24 * largest(double.fields.start.values);
    expect(largest(errors), model).toBeLessThan(1e-3 * largest(wanted) + rounding);
  });
  return fc.assert(property, { ...runs(count), endOnFailure: true });
}

test("a shifted model changes alike in f32 and f64", () => agreesWithDoubles("js", 8));
test.each(["native", "gpu"])("and on %s", (backend) => agreesWithDoubles(backend, 1));
