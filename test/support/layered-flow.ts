// Stokes flow in a free-slip unit box whose viscosity and forces separate: an ordinary differential equation in height,
// solved by shooting. Upward velocity and pressure go as cos(k x), and the velocity along the layers as sin(k x).

export interface Layers {
  k: number;
  viscosity(z: number): number;
  /** Forces across the layers and along them. */
  lift?(z: number): number;
  drag?(z: number): number;
}

const STEPS = 20480;

/** The amplitudes at a height, which is rounded to a step. */
export function layeredFlow({
  k,
  viscosity,
  lift = () => 0,
  drag = () => 0,
}: Layers): (z: number) => { across: number; along: number; pressure: number } {
  const pressureOf = ([, U, , N]: number[], eta: number): number => -2 * eta * k * U - N;
  const shoot = (start: number[], forced: number): number[][] => {
    const states = [start];
    for (let step = 0; step < STEPS; step++) {
      const z = (step + 0.5) / STEPS;
      const eta = viscosity(z);
      const rates = (state: number[]): number[] => {
        const [W, U, Z] = state;
        const shear = k * (2 * eta * k * U - pressureOf(state, eta)) - forced * drag(z);
        return [-k * U, k * W + Z / eta, shear, -k * Z - forced * lift(z)];
      };
      const advanced = (by: number[], part: number): number[] =>
        states[step].map((value, j) => value + (part * by[j]) / STEPS);
      states.push(advanced(rates(advanced(rates(states[step]), 0.5)), 1));
    }
    return states;
  };
  const [driven, slid, pressed] = [shoot([0, 0, 0, 0], 1), shoot([0, 1, 0, 0], 0), shoot([0, 0, 0, 1], 0)];
  const [d, s, p] = [driven, slid, pressed].map((states) => states[STEPS]);
  const determinant = s[0] * p[2] - p[0] * s[2];
  const [slide, press] = [
    (p[0] * d[2] - d[0] * p[2]) / determinant,
    (d[0] * s[2] - s[0] * d[2]) / determinant,
  ];
  return (z) => {
    const at = Math.round(z * STEPS);
    const state = driven[at].map((value, j) => value + slide * slid[at][j] + press * pressed[at][j]);
    return { across: state[0], along: state[1], pressure: pressureOf(state, viscosity(z)) };
  };
}
