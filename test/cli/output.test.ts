import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { OutputFolder } from "../../src/runtime/output/folder.js";
import { GEOC, workspaces } from "../support/cli.js";
import { BACKENDS, runModel } from "../support/model.js";
import { readPvd, readVti, type Vti } from "../support/vtk.js";

const workspace = workspaces();

const COUNT = `param last = 3
grid { x: 0 .. 4, cells: 4 }
field T = 0
evolve to last by 1 {
  T += 1
  T = log(-T) where T > 4.5 and x > 3
  every 1 { save T }
  report top = max(T)
}`;

test("a warning that only the run can find is printed once, and the run goes on", async () => {
  const here = workspace({
    "m.geo": COUNT.replace("  every", '  warn(T * x > 6, "too hot", "cool it")\n  every'),
  });
  const { code, stderr } = await here.geoc("run", "m.geo", "--backend", "js");
  expect(code).toBe(0);
  expect(stderr.match(/warning: .*/g)).toEqual([expect.stringMatching(/^warning: too hot at step 2 /)]);
  expect(stderr).toMatch(/m\.geo:7[^]*= cool it/);
});

test("a warning shows values, and one that rests on a param follows it from the cache", async () => {
  const here = workspace({
    "m.geo": `param depth = 2 [km]
warn(depth > 3 [km], "{depth} is too deep", "go up by {depth / 2}")
var passes = 0
for k in 1 .. 3 {
  passes += 1
  warn(passes > 1, "pass {passes}", "stop")
}`,
  });
  const said = async (...args: string[]): Promise<string[] | null> =>
    (await here.geoc(...args, "m.geo")).stderr.match(/warning: .*|= go.*/g);
  const deep = ["warning: 4 km is too deep", expect.stringMatching(/go up by (2 km|2000 m)/)];
  expect(await said("run", "--backend", "js")).toEqual(["warning: pass 2"]);
  expect(await said("run", "--backend", "js", "--set", "depth=4km")).toEqual([...deep, "warning: pass 2"]);
  expect(await said("check", "--set", "depth=4km")).toEqual(deep);
});

describe("a run that stops early", () => {
  const here = workspace({ "m.geo": COUNT });

  test.each(BACKENDS)("exits with 3 on %s, and keeps the output so far", async (backend) => {
    const { code, json } = await here.run("m.geo", "--backend", backend, "--set", "last=9", "--out", backend);
    expect(code).toBe(3);
    expect(json.error).toMatch("`T` is not finite at step 5 (t = 4), at x = 3.5");
    expect(json.files).toEqual(expect.arrayContaining([`${backend}/m.pvd`]));
    const frames = readPvd(here.path(backend, "m.pvd"));
    expect(frames.map(({ path }) => readVti(path).arrays.T.values[3])).toEqual([0, 1, 2, 3, 4]);
    expect(here.read(`${backend}/m_series.csv`)).toBe("step,t,top\n1,1,1\n2,2,2\n3,3,3\n4,4,4\n");
  });

  test("finds that --out cannot be written before the first step", async () => {
    const { code, json } = await here.run("m.geo", "--out", "m.geo/results");
    expect([code, json.steps]).toEqual([3, 0]);
    expect(json.error).toMatch("cannot write to the folder m.geo/results: part of the path is a file");
  });

  test.each([
    ["SIGINT", 130],
    ["SIGTERM", 143],
  ] as const)("%s leaves whole tables and one object", async (signal, expected) => {
    here.write("endless.geo", "evolve until false by 1 { every 1000 steps { report now = t } }");
    const { child, ended } = here.node(GEOC, "run", "endless.geo", "--json", "--backend", "js");
    child.stderr!.on("data", (text) => text.includes("now =") && !child.killed && child.kill(signal));
    const { code, stdout } = await ended;
    const { error, reports } = JSON.parse(stdout);
    expect([code, error]).toEqual([expected, expect.stringMatching(/^interrupted at step \d+/)]);
    const { now } = reports;
    expect(here.read("out/endless/endless_series.csv").split("\n").at(-2)).toBe(`${now},${now},${now}`);
  });
});

describe("a second run into one folder", () => {
  const OWN = "m.checkpoint m.pvd m_0000.vti m_0001.vti m_model.geo m_reports.csv m_run.json m_series.csv";

  test("moves the first run's files aside, whole, and leaves all else", async () => {
    const here = workspace({ "m.geo": COUNT, "o/T_0009.png": "mine", "o/notes.csv": "mine" });
    await here.run("m.geo", "--out", "o");
    const first = here.list("o").filter((name) => here.read(`o/${name}`) !== "mine");
    const contents = first.map((name) => here.read(`o/${name}`));
    expect((await here.run("m.geo", "--out", "o", "--set", "nothing=1")).code).toBe(2);
    expect(here.list("o").join()).toMatch("m_0003.vti");
    const { stderr } = await here.run("m.geo", "--out", "o", "--set", "last=1");
    expect(stderr).toMatch("moved earlier results to o/earlier-1");
    expect(here.list("o").join(" ")).toBe(`T_0000.png T_0001.png T_0009.png earlier-1 ${OWN} notes.csv`);
    expect(first.map((name) => here.read(`o/earlier-1/${name}`))).toEqual(contents);
  });

  test("deletes them only with --overwrite", async () => {
    const here = workspace({ "m.geo": COUNT, "o/notes.csv": "mine" });
    await here.run("m.geo", "--out", "o");
    await here.run("m.geo", "--out", "o", "--set", "last=1", "--overwrite");
    expect(here.list("o").join(" ")).toBe(`T_0000.png T_0001.png ${OWN} notes.csv`);
  });

  test("keeps a file in its way that no list names", async () => {
    const here = workspace({ "m.geo": COUNT, "o/m_series.csv": "mine", "o/T_0002.png": "mine too" });
    await here.run("m.geo", "--out", "o");
    expect(["m_series.csv", "T_0002.png"].map((name) => here.read(`o/earlier-1/${name}`))).toEqual([
      "mine",
      "mine too",
    ]);
  });

  test("records the model, its params, the version and the back end", async () => {
    const here = workspace({
      "m.geo": `use "more.geo"\nparam width = 1 [km]\n${COUNT}`,
      "more.geo": "let two = 2",
    });
    await here.run("m.geo", "--out", "o", "--set", "width=3");
    expect(here.read("o/m_model.geo")).toBe(here.read("m.geo"));
    expect(JSON.parse(here.read("o/m_run.json"))).toMatchObject({
      ...{ model: "m.geo", backend: "js", precision: "f32", status: "finished", steps: 3 },
      version: JSON.parse(readFileSync("package.json", "utf8")).version,
      params: { width: 3000, last: 3 },
      sources: [{ path: "m.geo" }, { path: "more.geo", text: "let two = 2" }],
    });
  });

  test("of another model keeps the first's series, but not pictures that would pass for its own", async () => {
    const here = workspace();
    await saveInto(here.folder, "a", "grid { x: 0 .. 1, cells: 2 }\nsave T = x, P = x\nsave T = x, P = x");
    await saveInto(here.folder, "b", "grid { x: 0 .. 1, cells: 2 }\nsave T = x");
    expect(here.list(".").join(" ")).toBe(
      "P_0000.png P_0001.png T_0000.png a.pvd a_0000.vti a_0001.vti b.pvd b_0000.vti earlier-1",
    );
    expect(here.list("earlier-1")).toEqual(["T_0000.png", "T_0001.png"]);
  });

  test("deletes nothing outside the folder, whatever the list of files says", () => {
    const here = workspace({
      "keep.csv": "",
      "o/m.geo": "",
      "o/.geoc-files": "m\t../keep.csv\nm\tm.geo\nm\tgone.png\n",
    });
    new OutputFolder(here.path("o"), "m", true).begin();
    expect([here.path("keep.csv"), here.path("o/m.geo")].map(existsSync)).toEqual([true, true]);
  });
});

async function saveInto(directory: string, name: string, text: string, options = {}): Promise<void> {
  const observer = new OutputFolder(directory, name);
  observer.begin();
  await runModel(text, { observer, ...options });
  observer.close();
}

/** `exact` takes a position in metres, and gives every component. */
function expectArray(
  image: Vti,
  name: string,
  place: string,
  unit: string,
  exact: (at: number[]) => number[],
): void {
  const array = image.arrays[name];
  expect([array.place, array.unit]).toEqual([place, unit]);
  const counts = image.dimensions.map((points) => (place === "cells" ? Math.max(1, points - 1) : points));
  const expected = Array.from({ length: counts[0] * counts[1] * counts[2] }, (_, at) =>
    [at % counts[0], Math.floor(at / counts[0]) % counts[1], Math.floor(at / counts[0] / counts[1])].map(
      (index, axis) => image.origin[axis] + image.spacing[axis] * (index + (place === "cells" ? 0.5 : 0)),
    ),
  ).flatMap(exact);
  expect([...array.values]).toEqual(expected.map((value) => expect.closeTo(value, 4)));
}

describe.each(BACKENDS)("frames saved on %s", (backend) => {
  async function framesOf(text: string): Promise<Vti[]> {
    const here = workspace();
    await saveInto(here.folder, "m", text, { backend });
    return readPvd(here.path("m.pvd")).map(({ path }) => readVti(path));
  }

  test("1D, on periodic nodes, through time", async () => {
    const frames = await framesOf(`grid { x: 0 .. 2 [km] periodic, cells: 5 }
field h at nodes = 3 [m] * cos(pi * x / 1 [km])
evolve to 2 [yr] by 1 [yr] { h += 1 [m]; every 1 [yr] { save h in [dm] } }`);
    expect(frames.map(({ time }) => time / (365.25 * 86400))).toEqual([0, 1, 2]);
    expect(frames[0].dimensions).toEqual([6, 1, 1]);
    for (const [years, frame] of frames.entries())
      expectArray(frame, "h", "points", "dm", ([x]) => [30 * Math.cos((Math.PI * x) / 1000) + 10 * years]);
  });

  test("2D, a staggered vector and its tensors", async () => {
    const [frame] = await framesOf(`grid { x: -3 [m] .. 3 [m], y: 1 [m] .. 2 [m], cells: (3, 4) }
let flow = (x + 2 * y, 4 * x - y) / 1 [yr]
field V = flow
field E = sym(grad(flow))
save V in [m/yr], E in [1/yr]`);
    expect([frame.dimensions, frame.origin, frame.spacing.slice(0, 2)]).toEqual([
      [4, 5, 1],
      [-3, 1, 0],
      [2, 0.25],
    ]);
    expectArray(frame, "V", "cells", "m/yr", ([x, y]) => [x + 2 * y, 4 * x - y, 0]);
    expectArray(frame, "E", "cells", "1/yr", () => [1, -1, 0, 3, 0, 0]);
  });

  test("3D, at centres and nodes, with a full tensor", async () => {
    const [frame] = await framesOf(`grid { x: 0 .. 1, y: 0 .. 2, z: -3 .. 0, cells: (2, 3, 4) }
field A = x + 2 * y + 4 * z
field B at nodes = x * y * z
save A, B, C = outer(position, (1, 2, 3))`);
    expectArray(frame, "A", "cells", "", ([x, y, z]) => [x + 2 * y + 4 * z]);
    expectArray(frame, "B", "points", "", ([x, y, z]) => [x * y * z]);
    expectArray(frame, "C", "cells", "", (at) => at.flatMap((each) => [each, 2 * each, 3 * each]));
  });
});
