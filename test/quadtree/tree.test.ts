// The tree and its numbering, against brute force on random meshes.
import { expect, test } from "vitest";
import { leavesUnder, sourcesIn } from "../../src/runtime/mesh/tree/lineage.js";
import { Mesh } from "../../src/runtime/mesh/tree/mesh.js";
import { Quadtree } from "../../src/runtime/mesh/tree/quadtree.js";

function* randomTrees(cells) {
  let state = 1 + cells[0];
  const random = () => (state = (state * 16807) % 2147483647) / 2147483647;
  let tree = Quadtree.uniform({ extent: cells.map((count) => 16 * count), root: 16 });
  for (let turn = 0; turn < 9; turn++) {
    const marks = Array.from(tree.size, () =>
      random() < (turn < 5 ? 0.12 : 0.01) ? 1 : random() < 0.9 ? -1 : 0,
    );
    const next = tree.adapted(marks, turn % 2);
    yield { earlier: tree, marks, tree: next };
    tree = next;
  }
}

const SHAPES = [
  [1, 1],
  [3, 2],
  [5, 7],
];

test.each(SHAPES)(
  "on %i × %i cells, leaves tile the box, keep the balance and obey their marks",
  (...cells) => {
    for (const { earlier, marks, tree } of randomTrees(cells)) {
      const [width, height] = tree.outline.extent;
      expect(tree.size.reduce((area, size) => area + size * size, 0)).toBe(width * height);
      let [unbalanced, disobeyed] = [0, 0];
      for (let y = 0; y < height; y++) {
        for (let x = 0; x < width; x++) {
          const size = tree.size[tree.leafAt(x, y)];
          const around = [-1, 0, 1].flatMap((j) =>
            [-1, 0, 1].map((i) => tree.size[tree.leafAt(x + i, y + j)]),
          );
          if (around.some((other) => other > 2 * size)) unbalanced++;
          const old = earlier.leafAt(x, y);
          const most = Math.max(1, earlier.size[old] * 2 ** -marks[old]);
          if (size > Math.min(most, 16) || size < earlier.size[old] / 2) disobeyed++;
        }
      }
      expect([unbalanced, disobeyed]).toEqual([0, 0]);
      expect(Quadtree.from(tree.outline, tree.describe()).equals(tree)).toBe(true);
    }
  },
);

test.each(SHAPES)("on %i × %i cells, every level obeys Euler's formula, down to two cells", (...cells) => {
  for (let { tree } of randomTrees(cells)) {
    for (let level = 1; level < Math.log2(tree.top); level++, tree = tree.coarsened()) {
      const [leaves, xFaces, yFaces, nodes] = [0, 1, 2, 3].map(Mesh.prototype.count, new Mesh(tree));
      expect(nodes - xFaces - yFaces + leaves).toBe(1);
    }
    expect(tree.count).toBeLessThanOrEqual(4);
  }
});

test("a new node lies in the middle of its sources", () => {
  for (const { earlier, tree } of randomTrees([5, 7])) {
    const [old, mesh] = [new Mesh(earlier), new Mesh(tree)];
    const sources = sourcesIn(old, mesh, 3, leavesUnder(old, mesh));
    const middles = old.positions[3].map((along) =>
      mesh.positions[3][0].map((_, node) =>
        [0, 1, 2, 3].reduce((sum, k) => sum + along[sources[4 * node + k]] / 4, 0),
      ),
    );
    expect(middles).toEqual(mesh.positions[3]);
  }
});

test("a buffer refines that many fine cells in each of four directions", () => {
  const coarse = Quadtree.uniform({ extent: [32, 32], root: 2 });
  const marks = Array.from(coarse.size, (_, leaf) => Number(leaf === coarse.leafAt(16, 16)));
  expect([0, 2, 3].map((buffer) => (coarse.adapted(marks, buffer).count - 256) / 3)).toEqual([1, 5, 9]);
});
