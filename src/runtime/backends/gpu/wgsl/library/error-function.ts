// erf and erfc: a Taylor series near zero, and beyond it erfc x = e^(-x²) u P(t),
// where u = 1 / (x + SHIFT), t is u mapped onto [-1, 1], and P is fitted here.
import { real, wide } from "../../../../../contract/routine.js";
import { chebyshevFit, factorial, realPolynomial, series, widePolynomial } from "./polynomial.js";

const SERIES_END = 0.5;
/** Beyond this, erfc underflows in f32. */
const TAIL_END = 10;
const SHIFT = 2.5;

/** t = SLOPE u - OFFSET. Both are rounded first, so that the fit is made for the t that the shader computes. */
const SLOPE = Math.fround(2 / (1 / (SERIES_END + SHIFT) - 1 / (TAIL_END + SHIFT)));
const OFFSET = Math.fround(SLOPE / (TAIL_END + SHIFT) + 1);

/** erf(x) / x, in x². */
const ERF = series(
  SERIES_END ** 2,
  (n) => ((2 / Math.sqrt(Math.PI)) * (-1) ** n) / (factorial(n) * (2 * n + 1)),
);

/** e^(x²) erfc x, by Laplace's continued fraction. */
function scaledErfc(x: number): number {
  let denominator = x;
  for (let n = Math.ceil(20 + 250 / x ** 2); n > 0; n--) denominator = x + n / 2 / denominator;
  return 1 / (Math.sqrt(Math.PI) * denominator);
}

function tailFactor(t: number): number {
  const u = (t + OFFSET) / SLOPE;
  return scaledErfc(1 / u - SHIFT) / u;
}

export const ERROR_FUNCTION = /* wgsl */ `
${realPolynomial("real_erf_series", ERF)}

${realPolynomial("real_erfc_fit", chebyshevFit(10, tailFactor))}

// erfc |x|, away from zero. The square is split, since e^(-x^2) magnifies its rounding.
fn real_erfc_tail(signed_x: f32) -> f32 {
  let x = min(abs(signed_x), ${real(TAIL_END)});
  let head = real_upper_half(x);
  let gaussian = real_exp_from(real_exp_parts(-head * head, real_fence(head - x) * (head + x)), 0);
  let u = 1.0 / (x + ${real(SHIFT)});
  return gaussian * real_fence(u * real_erfc_fit(${real(SLOPE)} * u - ${real(OFFSET)}));
}

fn real_erf(x: f32) -> f32 {
  let far = real_negate_if(1.0 - real_erfc_tail(x), x < 0.0);
  return real_nan_if(select(far, x * real_erf_series(x * x), abs(x) < ${real(SERIES_END)}), real_is_nan(x));
}

fn real_erfc(x: f32) -> f32 {
  let tail = real_erfc_tail(x);
  let far = select(tail, 2.0 - tail, x < 0.0);
  return real_nan_if(select(far, 1.0 - x * real_erf_series(x * x), abs(x) < ${real(SERIES_END)}), real_is_nan(x));
}

${widePolynomial("wide_erf_series", ERF)}

${widePolynomial("wide_erfc_fit", chebyshevFit(19, tailFactor))}

fn wide_erf_near_zero(a: vec2f) -> vec2f {
  return wide_mul(a, wide_erf_series(wide_mul(a, a)));
}

fn wide_erfc_tail(a: vec2f) -> vec2f {
  let x = wide_min(wide_abs(a), ${wide(TAIL_END)});
  let u = wide_div(wide_one, wide_add(x, ${wide(SHIFT)}));
  let t = wide_sub(wide_mul(${wide(SLOPE)}, u), ${wide(OFFSET)});
  return wide_mul(wide_exp(-wide_mul(x, x)), wide_mul(u, wide_erfc_fit(t)));
}

fn wide_erf(a: vec2f) -> vec2f {
  let far = wide_negate_if(wide_sub(wide_one, wide_erfc_tail(a)), a.x < 0.0);
  return wide_nan_if(select(far, wide_erf_near_zero(a), abs(a.x) < ${real(SERIES_END)}), real_is_nan(a.x));
}

fn wide_erfc(a: vec2f) -> vec2f {
  let tail = wide_erfc_tail(a);
  let is_near = abs(a.x) < ${real(SERIES_END)};
  let rest = wide_sub(select(2.0 * wide_one, wide_one, is_near), select(tail, wide_erf_near_zero(a), is_near));
  return wide_nan_if(select(rest, tail, a.x >= ${real(SERIES_END)}), real_is_nan(a.x));
}
`;
