// Text from the bytes of a file, however an editor saved it.
import { isUtf8 } from "node:buffer";

export function decodeText(bytes: Buffer): string {
  const order = utf16Order(bytes);
  const text = order ? new TextDecoder(order).decode(bytes) : decodeNarrow(bytes);
  return text.replace(/^\uFEFF+/, "").replace(/\r+\n|\r/g, "\n");
}

/** By its mark, or else by the zero bytes that stand beside ASCII. */
function utf16Order(bytes: Buffer): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const sample = bytes.subarray(0, 400);
  const [even, odd] = [0, 1].map(
    (parity) => sample.filter((byte, index) => byte === 0 && index % 2 === parity).length,
  );
  if (odd > sample.length / 4 && odd > 4 * even) return "utf-16le";
  return even > sample.length / 4 && even > 4 * odd ? "utf-16be" : undefined;
}

/** Windows-1252 from 0x80 to 0x9F, where it differs from Latin-1. Some releases of Node decode the two alike. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** Run by run, since a comment from Windows may have been pasted among names in UTF-8. */
function decodeNarrow(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString("utf8");
  return bytes.toString("latin1").replace(/[\x80-\xff]+/g, (run) => {
    const piece = Buffer.from(run, "latin1");
    if (isUtf8(piece)) return piece.toString("utf8");
    return run.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80]);
  });
}
