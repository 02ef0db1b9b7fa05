// Counts what is asked of WebGPU, at its own interface, so that no count is geoc's word.
import { globals } from "webgpu";

export interface Calls {
  dispatches: { code: string | undefined; workgroups: number }[];
  readBacks: number;
  /** The text of each pipeline that was made. */
  pipelines: string[];
  seconds: number;
}

type Method = (this: object, ...args: never[]) => unknown;
const classes = globals as Record<string, { prototype: Record<string, Method> }>;
/** Of modules, of pipelines, and of the pipeline that a pass has set. */
const texts = new WeakMap<object, string>();

export async function watchCalls(work: () => Promise<unknown>): Promise<Calls> {
  const calls: Calls = { dispatches: [], readBacks: 0, pipelines: [], seconds: 0 };
  const undo: (() => void)[] = [];
  const after = <Argument>(
    path: string,
    note: (result: object, args: Argument[], owner: object) => void,
  ): void => {
    const [owner, name] = path.split(".");
    const { prototype } = classes[owner];
    const original = prototype[name];
    prototype[name] = function (...args): unknown {
      const result = original.apply(this, args);
      note(result as object, args, this);
      return result;
    };
    undo.push(() => (prototype[name] = original));
  };
  after<GPUShaderModuleDescriptor>("GPUDevice.createShaderModule", (module, [{ code }]) =>
    texts.set(module, code),
  );
  for (const method of ["createComputePipeline", "createComputePipelineAsync"]) {
    after<GPUComputePipelineDescriptor>(`GPUDevice.${method}`, (made, [{ compute }]) => {
      const code = texts.get(compute.module)!;
      calls.pipelines.push(code);
      // The caller of the second reports its failure.
      Promise.resolve(made).then((pipeline) => texts.set(pipeline, code), Boolean);
    });
  }
  after<object>("GPUComputePassEncoder.setPipeline", (_, [pipeline], pass) =>
    texts.set(pass, texts.get(pipeline)!),
  );
  after<number>("GPUComputePassEncoder.dispatchWorkgroups", (_, groups, pass) =>
    calls.dispatches.push({ code: texts.get(pass), workgroups: groups.reduce((a, b) => a * b) }),
  );
  after("GPUBuffer.mapAsync", () => calls.readBacks++);
  const start = performance.now();
  await work().finally(() => undo.forEach((restore) => restore()));
  return { ...calls, seconds: (performance.now() - start) / 1000 };
}
