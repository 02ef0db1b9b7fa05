// Answers for lithosphere models that owe nothing to geoc.

/**
 * The seconds in which a small cosine of topography falls by 1/e, on a lid over a mantle with a rigid base, by
 * linear theory. With (w, σzz) = (W, N) cos kx and (u, σxz) = (U, Z) sin kx, two solutions are carried up from the base.
 */
export function relaxationTime(mantle, lid, gravity) {
  const [k, density, steps] = [(2 * Math.PI) / 2800e3, 3300, 200];
  const layers = [
    [600e3, mantle],
    [100e3, lid],
  ];
  const carry = (start) =>
    layers.reduce((state, [thickness, eta]) => {
      const slope = ([W, U, N, Z]) => [-k * U, k * W + Z / eta, -k * Z, k * (4 * eta * k * U + N)];
      const ahead = (from, rate, by) => from.map((value, i) => value + by * rate[i]);
      for (let step = 0; step < steps; step++)
        state = ahead(state, slope(ahead(state, slope(state), thickness / steps / 2)), thickness / steps);
      return state;
    }, start);
  const [a, b] = [carry([0, 0, 1, 0]), carry([0, 0, 0, 1])];
  // The mixture with no shear stress on top, where N = -ρ g h and W = dh/dt.
  const [W, N] = [0, 2].map((i) => a[i] * b[3] - b[i] * a[3]);
  return N / (density * gravity * W);
}
