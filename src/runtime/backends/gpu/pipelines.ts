// Compiles a model's shaders, each when it is first wanted, and so several at once. They share one layout of bindings.
import { MAX_FOLDS } from "../../../contract/constants.js";
import type { Kernels } from "../../../contract/plan.js";
import { bundleOf, packBundles } from "./schedule/bundles.js";
import { asBackendError, type Failures } from "./failures.js";
import { ShaderStage } from "./flags.js";
import { bundleShader, type Bundle } from "./wgsl/bundle.js";
import { BINDING, shortened, type Dialect } from "./wgsl/link.js";

export interface Pipeline {
  ready?: GPUComputePipeline;
  compiled: Promise<void>;
}

export class Pipelines {
  readonly layout: GPUBindGroupLayout;
  readonly bindings: number[];
  /** What the driver has been given. */
  readonly counts = { pipelines: 0 };
  private readonly known = new Map<string | Bundle, Pipeline>();
  /** By use of a kernel. */
  private readonly bundles: Bundle[];
  private readonly alone: Record<"join" | "settle", Bundle>;

  constructor(
    private readonly device: GPUDevice,
    private readonly failures: Failures,
    kernels: Kernels,
    readonly dialect: Dialect,
    readonly chains: boolean,
  ) {
    const { launch, status, scratch, particles, sums, heap } = BINDING;
    const banks = Array.from({ length: dialect.banks }, (_, bank) => heap + bank);
    this.bindings = [status, scratch, ...(kernels.plan.pointSets ? [particles, sums] : []), ...banks];
    const visibility = ShaderStage.COMPUTE;
    this.layout = device.createBindGroupLayout({
      entries: [
        { binding: launch, visibility, buffer: { type: "uniform", hasDynamicOffset: true } },
        ...this.bindings.map((binding) => ({ binding, visibility, buffer: { type: "storage" as const } })),
      ],
    });
    const shared: Bundle[] = [];
    this.bundles = chains
      ? packBundles(kernels)
      : kernels.plan.kernels.map(
          ({ call }, use) => (shared[call.kernel] ??= bundleOf(kernels, [use], false)),
        );
    const empty = bundleOf(kernels, [], false);
    this.alone = { join: { ...empty, joins: MAX_FOLDS }, settle: { ...empty, settles: true } };
  }

  /** One that runs a kernel, or a task that finishes its work. */
  bundle(use: number, task?: "join" | "settle"): Pipeline {
    const bundle = task && !this.chains ? this.alone[task] : this.bundles[use];
    return this.known.get(bundle) ?? this.get(bundle, () => bundleShader(bundle, this.dialect));
  }

  get(key: string | Bundle, print: () => string): Pipeline {
    if (!this.known.has(key))
      this.known.set(
        key,
        this.failures.watch(() => this.compile(print())),
      );
    return this.known.get(key)!;
  }

  private compile(text: string): Pipeline {
    const { device, counts } = this;
    const label = /(?<=^\/\/ ).*/.exec(text)?.[0] ?? "a shader";
    const code = shortened(text);
    counts.pipelines++;
    const layout = device.createPipelineLayout({ bindGroupLayouts: [this.layout] });
    const module = device.createShaderModule({ label, code });
    const pipeline: Pipeline = {
      compiled: device.createComputePipelineAsync({ label, layout, compute: { module } }).then(
        (ready) => void (pipeline.ready = ready),
        (error) => this.failures.note(asBackendError(error, `the GPU could not compile \`${label}\``)),
      ),
    };
    return pipeline;
  }
}
