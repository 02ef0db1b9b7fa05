// The buttons that play, pause, step and restart, and the run that they control.
import { withUnit } from "../../contract/format.js";
import type { Progress } from "../../runtime/frames/observer.js";
import type { Controls, FromRunner, Phase, Setup, ToRunner } from "../messages.js";
import type { Configuration } from "./configuration.js";
import { byId, setText } from "./dom.js";
import { startWorker, type Link } from "./workers.js";

const PHASES: Record<Phase, string> = {
  loading: "Loading",
  running: "Running",
  paused: "Paused",
  held: "Paused",
  ended: "Finished",
  failed: "Failed",
};

export interface RunListener {
  started(): void;
  heard(news: FromRunner): void;
  /** Resolves when the picture is of all that it has heard. */
  painted(): Promise<void>;
}

export class Playback {
  private readonly playButton = byId<HTMLButtonElement>("play");
  private readonly stepButton = byId<HTMLButtonElement>("step");
  private readonly restartButton = byId<HTMLButtonElement>("restart");
  private readonly speed = byId<HTMLSelectElement>("speed");
  private readonly backend = byId<HTMLSelectElement>("backend");
  private configuration: Configuration | undefined;
  private runner: Link<ToRunner> | undefined;
  private phase: Phase = "loading";
  /** It stays true when a run ends, so that the next plays too. */
  private playing: boolean;
  private wanted: string[] = [];
  private savesEarly = true;

  constructor(
    options: URLSearchParams,
    private readonly listener: RunListener,
  ) {
    this.playing = !options.has("paused");
    if (/^(gpu|js)$/.test(options.get("backend") ?? "")) this.backend.value = options.get("backend")!;
    this.playButton.onclick = (): void => this.toggle();
    this.stepButton.onclick = (): void => this.step();
    this.restartButton.onclick = this.backend.onchange = (): void => this.restart();
    this.speed.onchange = (): void => this.sendControls();
    document.onkeydown = (event): void => this.press(event);
    document.onclick = releaseFocus;
  }

  configure(configuration: Configuration, isLive: boolean): void {
    this.configuration = configuration;
    if (isLive && !this.isOver) return this.sendControls();
    this.savesEarly = true;
    this.restart();
  }

  /** Until it is configured again. */
  abandon(): void {
    this.runner?.end();
    this.runner = this.configuration = undefined;
    this.show("failed");
  }

  want(keys: string[]): void {
    this.wanted = keys;
    this.sendControls();
  }

  private get isOver(): boolean {
    return this.phase === "ended" || this.phase === "failed";
  }

  private get isMoving(): boolean {
    return !this.isOver && (this.playing || this.phase === "running");
  }

  private get controls(): Controls {
    const { value } = this.speed;
    const speed = value === "auto" || value === "full" ? value : Number(value);
    return { playing: this.playing, speed, wanted: this.wanted, params: this.configuration!.given };
  }

  private sendControls(): void {
    this.runner?.send({ kind: "control", controls: this.controls });
  }

  private restart(): void {
    if (!this.configuration) return;
    this.runner?.end();
    const hear = (news: FromRunner): void => {
      if (news.isOwnFault) {
        this.savesEarly = false;
        return this.restart();
      }
      this.listener.heard(news);
      this.show(news.phase, news.progress);
    };
    this.runner = startWorker("runner", hear, (error) =>
      hear({ phase: "failed", reports: [], layers: new Map(), error }),
    );
    const { payload, given } = this.configuration;
    const backend = this.backend.value as Setup["backend"];
    const setup = { payload, params: given, backend, savesEarly: this.savesEarly };
    this.runner.send({ kind: "load", setup, controls: this.controls });
    this.show("loading");
    this.listener.started();
  }

  private toggle(): void {
    this.playing = !this.isMoving;
    if (this.isOver) return this.restart();
    if (this.playing) this.sendControls();
    else this.runner?.send({ kind: "pause" });
    this.showButtons();
  }

  private step(): void {
    if (this.playing) this.toggle();
    else this.runner?.send({ kind: "step" });
  }

  /** Keys that a control has a use for are left to it. */
  private press(event: KeyboardEvent): void {
    const button = { " ": this.playButton, ArrowRight: this.stepButton }[event.key];
    const isTaken = (event.target as Element).closest(
      event.key === " " ? "input, select, button, a" : "input, select",
    );
    if (!button || isTaken || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    button.click();
  }

  private show(phase: Phase, progress?: Progress): void {
    this.phase = phase;
    const name = (): void => setText(byId("phase"), PHASES[this.phase]);
    if (phase === "ended") void this.listener.painted().then(name);
    else name();
    byId("own-saves").hidden = this.savesEarly || phase === "failed";
    setText(
      byId("moment"),
      progress && this.configuration?.payload.contents.evolves ? describeMoment(progress) : "",
    );
    const status = phase === "ended" ? [] : [phase === "held" && "within a step", progress?.status];
    setText(byId("status"), (byId("status").title = status.filter(Boolean).join(": ")));
    byId<HTMLProgressElement>("progress").value = phase === "ended" ? 1 : progress?.fraction || 0;
    this.showButtons();
  }

  private showButtons(): void {
    setText(this.playButton, this.isMoving ? "Pause" : "Play");
    this.playButton.disabled = this.restartButton.disabled = !this.configuration;
    this.stepButton.disabled = this.isOver;
  }
}

/** A control that kept the focus after a click would take the space bar. One that a key pressed has no `detail`. */
function releaseFocus({ detail, target }: MouseEvent): void {
  if (detail) (target as Element).closest<HTMLElement>("button, [type=checkbox]")?.blur();
}

function describeMoment({ step, time, timeUnit }: Progress): string {
  return time ? `step ${step}, t = ${withUnit(time / timeUnit.factor, timeUnit.label)}` : `step ${step}`;
}
