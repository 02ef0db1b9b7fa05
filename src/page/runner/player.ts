// Runs a model as the page's controls say, and sends back what there is to see.
import type { Observer, Progress, Report } from "../../runtime/frames/observer.js";
import { flattened } from "../../runtime/output/picture/flatten.js";
import { ParamTable } from "../../runtime/run/params.js";
import { describeFailure } from "../failure.js";
import type { Controls, FromRunner, Layer, Layers, Phase, Setup } from "../messages.js";
import { saveKey } from "../names.js";
import { EarlySaves } from "./early-saves.js";
import { LayerReader } from "./layer-reader.js";
import { loadModel, type Loaded } from "./load.js";
import { Pace } from "./pace.js";

/** A pause waits this long for the end of a step, where the fields can be read. */
const PATIENCE_MS = 1000;
/** After a lap as slow as this, fields that are not shown are read too, as they could not be had during the next. */
const SLOW_LAP_MS = 300;
const NEWS_MS = 150;

export class Player {
  private phase: Phase = "loading";
  private stepsAsked = 0;
  /** Infinite unless the lap under way has been told to pause. */
  private pausedAt = Infinity;
  private wake = (): void => {};
  private readonly pace = new Pace();
  private loaded!: Loaded;
  private reader!: LayerReader;
  private earlySaves: EarlySaves | undefined;

  private progress: Progress | undefined;
  private reports: Report[] = [];
  private readonly warnings: string[] = [];
  private layers: Layers = new Map();
  private sentAt = 0;

  constructor(
    private controls: Controls,
    private readonly post: (news: FromRunner) => void,
  ) {}

  control(controls: Controls): void {
    this.controls = controls;
    if (controls.playing) this.pausedAt = Infinity;
    this.wake();
  }

  pause(): void {
    this.controls = { ...this.controls, playing: false };
    [this.pausedAt, this.stepsAsked] = [performance.now(), 0];
  }

  /** A step that is held is finished, rather than followed by another. */
  step(): void {
    if (this.phase === "held") this.pausedAt = Infinity;
    else this.stepsAsked++;
    this.wake();
  }

  async play(setup: Setup): Promise<void> {
    try {
      const { contents } = setup.payload;
      this.loaded = await loadModel(setup, this.observer(contents.entries), () => this.hold());
      this.earlySaves = new EarlySaves(this.loaded.run.clock, setup.savesEarly ? contents.outputBlocks : []);
      this.reader = new LayerReader(this.loaded, contents);
      await this.loaded.model.begin();
      await this.read(true);
      for (;;) await (this.isMoving && this.phase !== "ended" ? this.advance() : this.idle());
    } catch (error) {
      this.send("failed", describeFailure(error));
    }
  }

  private get isMoving(): boolean {
    return this.controls.playing || this.stepsAsked > 0;
  }

  private async advance(): Promise<void> {
    const { model } = this.loaded;
    const { playing, speed } = this.controls;
    if (this.phase !== "running") this.send("running");
    this.applyParams();
    [this.pausedAt, this.stepsAsked] = [Infinity, Math.max(0, this.stepsAsked - 1)];

    const steps = playing ? this.pace.steps(speed) : 1;
    const [start, before] = [performance.now(), this.progress?.fraction ?? 0];
    let goesOn = steps === 1 || (await model.step(steps - 1));
    const middle = performance.now();
    goesOn &&= await this.earlySaves!.during(() => model.step(1));
    this.earlySaves!.forget();
    this.reader.forget();
    await this.read(performance.now() - start > SLOW_LAP_MS);

    const fraction = Math.max(0, (this.progress?.fraction ?? 0) - before);
    this.pace.last = { steps, plainMs: middle - start, lastMs: performance.now() - middle, fraction };
    this.send(!goesOn ? "ended" : this.isMoving ? "running" : "paused");
    // Even with no rest, this lets the page's messages in.
    await new Promise((resume) => setTimeout(resume, this.controls.playing ? this.pace.restMs(speed) : 0));
  }

  private async idle(): Promise<void> {
    const changed = this.nextChange();
    await this.read(false);
    this.send(this.phase === "ended" ? "ended" : "paused");
    await changed;
  }

  private async hold(): Promise<void> {
    if (this.phase !== "running" || performance.now() - this.pausedAt < PATIENCE_MS) return;
    if (this.reader.isReading || this.isMoving) return;
    this.send("held");
    while (this.pausedAt < Infinity) await this.nextChange();
    this.send("running");
  }

  private nextChange(): Promise<void> {
    return new Promise((wake) => (this.wake = wake));
  }

  /** Only between steps, so that no solver sees its equations change. */
  private applyParams(): void {
    const { model, definition } = this.loaded;
    const { values } = new ParamTable(definition.params, this.controls.params);
    for (const { name, settable } of definition.params)
      if (settable === "always" && values[name] !== model.params[name]) model.set(name, values[name]);
  }

  private async read(withSpares: boolean): Promise<void> {
    for (const [key, layer] of await this.reader.readNew(this.controls.wanted, withSpares))
      this.layers.set(key, layer);
  }

  private observer(entries: { key: string }[]): Observer {
    const keep = (frame: Layer, set?: string): void => {
      for (const field of frame.fields) {
        const key = saveKey(field.name, set);
        if (entries.some((each) => each.key === key))
          this.layers.set(key, { ...frame, fields: [field] } as Layer);
      }
    };
    return {
      save: (frame) => keep(frame.curved ? flattened(frame) : frame),
      saveCells: keep,
      saveParticles: (frame) => keep(frame, frame.name),
      report: (report) => {
        if (!this.earlySaves?.isExtra(report.name)) this.reports.push(report);
      },
      warning: (message) => void this.warnings.push(`warning: ${message}`),
      progress: (progress) => {
        this.progress = progress;
        if (this.phase === "running" && performance.now() - this.sentAt > NEWS_MS) this.send("running");
      },
    };
  }

  private send(phase: Phase, error?: string): void {
    const { progress, reports, warnings, layers } = this;
    const opened = this.loaded?.model.opened;
    const backend = opened && { name: opened.name, description: opened.description };
    [this.phase, this.reports, this.layers, this.sentAt] = [phase, [], new Map(), performance.now()];
    const isOwnFault = error !== undefined && this.earlySaves?.mayHaveCaused(error);
    this.post({ phase, backend, progress, reports, warnings, layers, error, isOwnFault });
  }
}
