// A user's name, made safe to stand in generated code.

const GREEK =
  "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau upsilon phi chi psi omega";

/** ASCII letters, digits and single underscores, starting with a letter. Callers keep clear of keywords. */
export function identifier(name: string): string {
  const spelt = name.normalize("NFKD").replace(/[α-ω]/gi, (letter) => {
    return GREEK.split(" ")[letter.toLowerCase().charCodeAt(0) - "α".charCodeAt(0)] ?? "";
  });
  const plain = spelt
    .replace(/[^A-Za-z0-9]+/g, "_")
    .replace(/^_|_$/g, "")
    .slice(0, 40);
  return /^[A-Za-z]/.test(plain) ? plain : `v${plain}`;
}
