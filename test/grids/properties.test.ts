// Each property that a grid claims is set against what its stencils do.
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { compileText, runModel } from "../support/model.js";

const BOX = "x: 0 .. 1, y: 0 .. 1, cells: 4";
const GRIDS = {
  even: [`grid { ${BOX} }`, []],
  stretched: ["grid { x: 0 .. 1, y: 0 .. 1 stretched fn(s) = s + s^2, cells: 4 }", ["even", "uniform"]],
  mapped: [`grid { ${BOX}, mapped: fn(p) = (p.x, p.y * (1 + p.x)) }`, ["orthogonal", "uniform"]],
  curved: [
    "use coordinates\ngrid { phi: 0 .. 1, r: 1 .. 2, cells: 4, curved: coordinates.polar }",
    ["cartesian", "uniform"],
  ],
  shell: [
    "use coordinates\ngrid { r: 1 .. 2, cells: (24, 8, 2), curved: coordinates.yin_yang }",
    ["cartesian", "uniform", "conservative", "symmetric", "seamless"],
  ],
  quadtree: [
    `grid { ${BOX}, refinements: 1 }\nadapt(x < 0.4 and y < 0.6)`,
    ["even", "uniform", "structured", "conforming"],
  ],
} satisfies Record<string, [string, string[]]>;
const PROPERTIES =
  "cartesian orthogonal even uniform structured conforming conservative symmetric seamless".split(" ");

test.each(Object.entries(GRIDS))(
  "the %s grid has the properties that it claims",
  async (_, [grid, lacking]) => {
    const claims = PROPERTIES.map(
      (name) => `${name} = if grid.${name}${name === "even" ? "[1]" : ""} then 1 else 0`,
    );
    const { reports } = await runModel(
      `${grid}
    report ${claims.join(", ")}
    if grid.orthogonal {
      field a = exp(x + y / 3)
      field b = sin(2 * y + x)
      boundary a { all: dot(grad(a), normal) = 0 }
      boundary b { all: dot(grad(b), normal) = 0 }
      report leak = integral(div(grad(a))), skew = integral(a * div(grad(b)) - b * div(grad(a)))
    }`,
      { precision: "f64" },
    );
    expect(PROPERTIES.filter((name) => !reports[name])).toEqual(lacking);
    if (!reports.orthogonal) return;
    expect(Math.abs(reports.leak) < 1e-10).toBe(Boolean(reports.conservative));
    expect(Math.abs(reports.skew) < 1e-10).toBe(Boolean(reports.symmetric));
  },
);

test.each([
  "vof.advect(V, C)",
  "levelset.reinitialise(C)",
  "C = levelset.normal(C).x",
  "C = levelset.curvature(C)",
  "let land = surface.chain(0.5)",
  "fv.semi_lagrangian(V, C)",
])("`%s` would measure in the box, and so is refused on a mapped grid", (line) => {
  const text = `use fv, levelset, surface, vof\n${GRIDS.mapped[0]}\nfield V: vector at faces\nfield C = x\n${line}`;
  expect(compileText(text).messages).toContain("cells with right angles");
});

test("the library never asks for the kind of grid", () => {
  const asks = (name: string): boolean =>
    /grid\.(curved|mapped|stretched|adaptive|patches)\b/.test(readFileSync(`stdlib/${name}`, "utf8"));
  expect(readdirSync("stdlib").filter((name) => name.endsWith(".geo") && asks(name))).toEqual([]);
});
