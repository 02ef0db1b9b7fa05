// Fields that a module works out for itself, so that what anyone else assigns to them would be lost.
import { errorAt, type Span } from "../../../diagnostic.js";
import type { Buffer } from "../../../ir/graph.js";
import type { Context } from "./context.js";

const owners = new WeakMap<Buffer, { file: Span["file"]; hint: string }>();

export function markComputed(buffers: Buffer[], hint: string, { file }: Span): void {
  for (const buffer of buffers) owners.set(buffer, { file, hint });
}

export function warnIfComputed(context: Context, buffers: Buffer[], span: Span): void {
  for (const buffer of buffers) {
    const owner = owners.get(buffer);
    if (!owner || [span, ...context.here.calls].some(({ file }) => file === owner.file)) continue;
    const module = owner.file.path.replace(/^.*[/\\]|\.geo$/g, "");
    const title = `\`${module}\` works out \`${buffer.fieldName}\` for itself, and will overwrite this`;
    context.report({ ...errorAt(title, context.site(span), owner.hint), severity: "warning" });
  }
}
