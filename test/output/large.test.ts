// Frames that are too large to hold in memory go through a spool, and must come out the same.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { OutputFolder } from "../../src/runtime/output/folder.js";
import { largePlanes } from "../../src/runtime/output/large-planes.js";
import { workspaces } from "../support/cli.js";
import { BACKENDS, runModel } from "../support/model.js";
import { field, grid } from "./fixtures.js";

const workspace = workspaces();

/** The bytes of each file that the model writes, with the spool and without it. */
async function bothWays(text: string, backend: string): Promise<Map<string, Buffer>[]> {
  const results = [];
  for (const spools of [true, false]) {
    const here = workspace();
    const observer = new OutputFolder(here.folder, "m");
    let kept = 0;
    const keep = observer.spool.keep.bind(observer.spool);
    observer.spool.keep = (parts) => (kept++, keep(parts));
    const direct = Object.fromEntries(
      ["save", "saveCells", "saveParticles"].map((name) => [name, observer[name].bind(observer)]),
    );
    await runModel(text, { backend, observer: spools ? observer : direct });
    expect(kept > 0).toBe(spools);
    results.push(new Map(here.list(".").map((name) => [name, readFileSync(here.path(name))])));
  }
  return results;
}

function expectAlike([spooled, whole]: Map<string, Buffer>[]): void {
  expect([...spooled.keys()]).toEqual([...whole.keys()]);
  expect(
    [...whole].filter(([name, bytes]) => !bytes.equals(spooled.get(name)!)).map(([name]) => name),
  ).toEqual([]);
}

test.each(BACKENDS)("a periodic 3D grid on %s", async (backend) => {
  const text = `grid { x: 0 .. 1 periodic, y: 0 .. 2, z: 0 .. 3 periodic, cells: (70, 80, 81) }
field T at nodes = 1 [K] * (x + 2 * y * z)
field V: vector at faces = (y, z, x * y) * 1e-20 [m/s]
save T in [mK], V, tiny = 1e-15 [m] * norm(V) * 1 [s] * y`;
  expectAlike(await bothWays(text, backend));
});

test("more particles than one pass puts in order", async () => {
  const text = `grid { x: 0 .. 1, y: 0 .. 1, cells: (530, 530) }
particles p
field v at p = (x, -y)
move(p, (1, 1) - 2 * position)
remove(p, random(1) < 0.03)
save v`;
  expectAlike(await bothWays(text, "native"));
});

test("cells", async () => {
  const text = `use fe
grid { x: 0 .. 1, y: 0 .. 1, cells: (280, 280) }
field u: vector in fe.Q2 = (x * y, y^2)
field p: scalar in fe.Q2 = x^2
save u, p`;
  expectAlike(await bothWays(text, "native"));
});

test("a picture averages the points that it has no pixels for", () => {
  const axes = grid(3072, 2);
  const ramp = field("u", axes, () => 0);
  ramp.components[0].values = Float32Array.from({ length: 2 * 3072 }, (_, at) => at);
  const [plane] = largePlanes(axes, ramp).planes;
  expect([plane.columns, plane.rows, plane.columnEdges[1]]).toEqual([1024, 2, 3 / 3072]);
  expect([0, 1023, 1024].map((at) => plane.values[at])).toEqual([1, 3070, 3073]);
});
