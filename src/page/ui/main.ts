// Joins the parts of the page.
import { describeGrid } from "../../runtime/mesh/grid.js";
import type { FromRunner, Layers, Phase } from "../messages.js";
import type { PageData } from "../payload.js";
import type { Configuration } from "./configuration.js";
import { byId, setProse, setText, showIfAny } from "./dom.js";
import { ModelSource } from "./model-source.js";
import { ParamPanel } from "./param-panel.js";
import { Playback } from "./playback.js";
import { ReportPanel } from "./report-panel.js";
import { compileOnServer, followServer } from "./server-link.js";
import { Stage } from "./stage.js";
import { ViewControls } from "./view-controls.js";

declare const geocPage: PageData;

const { name, fixed } = geocPage;
let shown: Configuration | undefined;
let phase: Phase = "loading";

const showError = (text: string): void => showIfAny(byId("errors"), text);
const stage = new Stage(showError);
const reports = new ReportPanel();
const params = new ParamPanel(!fixed, (param, text) => source.set(param, text));
const controls = new ViewControls(() => {
  playback.want(controls.wanted);
  if (phase !== "loading") updateStage();
});

const playback = new Playback(new URLSearchParams(location.search), {
  started() {
    phase = "loading";
    showError("");
    reports.clear();
    params.noteStart();
    document.body.classList.add("outdated");
  },
  heard(news) {
    if (phase === "loading") begin(news);
    phase = news.phase;
    if (news.error) showError(news.error);
    if (news.warnings) showWarnings([...shown!.payload.warnings, ...news.warnings]);
    reports.add(news.reports, phase === "running");
    updateStage(news.layers);
  },
  painted: () => stage.painted(),
});

const source = new ModelSource(fixed ? async () => ({ payload: fixed }) : compileOnServer, {
  configured(configuration, isLive) {
    shown = configuration;
    setProse(byId("description"), configuration.payload.description);
    showWarnings(configuration.payload.warnings);
    params.show(configuration);
    controls.show(configuration);
    playback.configure(configuration, isLive);
    playback.want(controls.wanted);
  },
  setAside: showError,
  broken(errors) {
    playback.abandon();
    showError(errors);
    showWarnings([]);
    document.body.classList.add("outdated");
  },
});

/** At the first news of a run. */
function begin({ backend }: FromRunner): void {
  stage.forget();
  document.body.classList.remove("outdated");
  const { axes, definition } = shown!;
  const size = axes.length ? `${describeGrid(axes)}, ` : "";
  const reason = backend?.name === "js" && !isSecureContext ? ". Browsers offer WebGPU only over HTTPS." : "";
  setText(
    byId("machine"),
    backend ? `${size}${definition.precision}, on ${backend.name} (${backend.description})${reason}` : "",
  );
}

function updateStage(layers?: Layers): void {
  stage.update(controls.view, whyNoPicture(), layers);
}

function whyNoPicture(): string {
  const { entry } = controls;
  if (!entry) return "This model has no fields to show.";
  if (phase === "failed") return `The run failed before ${entry.name} was read.`;
  if (entry.source === "save")
    return `The run has not saved ${entry.name}${phase === "ended" ? "" : " yet"}.`;
  return phase === "running" || phase === "held" ? `${entry.name} is shown when this step ends.` : "";
}

byId("download").onclick = (): void => stage.download(controls.entry!.name);
document.title = `${name} · geoc`;
setText(byId("name"), name);
if (fixed) void source.reload();
else followServer(() => void source.reload());

function showWarnings(warnings: string[]): void {
  showIfAny(byId("warnings"), warnings.join("\n\n"));
}
