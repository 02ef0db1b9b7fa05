// A row of controls for each param.
import type { ParamDefinition, ParamValue } from "../../contract/definition.js";
import { formatNumber } from "../../contract/format.js";
import type { Params } from "../../runtime/run/host-text.js";
import type { ParamSource } from "../payload.js";
import type { Configuration } from "./configuration.js";
import { byId, make, showIfAny } from "./dom.js";

/** No text restores the default. Resolves to the reason if it is refused. */
type Setter = (name: string, text: string | undefined) => Promise<string | undefined>;

const EFFECTS = {
  always: { text: "live", title: "A change takes effect at the next step" },
  atStart: { text: "restarts", title: "A change starts the run again" },
  atBuild: { text: "recompiles", title: "A change compiles the model again" },
  fixed: { text: "fixed", title: "It shapes the code, and was fixed when this page was built" },
};

export class ParamPanel {
  private rows: ParamRow[] = [];
  private shown: Configuration | undefined;

  constructor(
    private readonly canCompile: boolean,
    private readonly set: Setter,
  ) {}

  show(configuration: Configuration): void {
    if (configuration.payload !== this.shown?.payload) this.layOut(configuration);
    this.shown = configuration;
    for (const row of this.rows) row.show(configuration);
  }

  /** Called as a run begins, with the values that are shown. */
  noteStart(): void {
    for (const row of this.rows) row.noteStart(this.shown!);
  }

  private layOut(configuration: Configuration): void {
    const focused = document.activeElement?.id;
    this.rows = configuration.definition.params.map((param, index) => {
      const settable = configuration.settabilityOf(param.name)!;
      const effect = settable === "atBuild" && !this.canCompile ? "fixed" : settable;
      const source = configuration.payload.params[index];
      return new ParamRow(param, configuration.values[param.name], effect, source, (text) =>
        this.set(param.name, text),
      );
    });
    byId("params").replaceChildren(...this.rows.map((row) => row.element));
    byId("params-section").hidden = !this.rows.length;
    if (focused) byId(focused)?.focus();
  }
}

class ParamRow {
  readonly element: HTMLElement;
  private readonly input: HTMLInputElement;
  private readonly reset = make("button", { className: "reset", textContent: "reset" });
  private readonly refusal = make("p", { className: "refusal", role: "alert", hidden: true });
  private readonly reminder = make(
    "p",
    { className: "note reminder", hidden: true },
    "Restart to change the initial values too.",
  );
  private readonly slider: HTMLInputElement | undefined;
  /** The value at the middle of the slider, in SI. */
  private middle = 0;
  private text: string | undefined;
  private atStart: ParamValue | undefined;

  constructor(
    private readonly param: ParamDefinition<Params>,
    value: ParamValue,
    effect: keyof typeof EFFECTS,
    private readonly source: ParamSource,
    set: (text: string | undefined) => Promise<string | undefined>,
  ) {
    const { name, note } = source;
    const { text, title } = EFFECTS[effect];
    const input = (this.input = make("input", {
      id: `param ${name}`,
      title,
      spellcheck: false,
      autocomplete: "off",
    }));
    if (typeof value === "boolean") input.type = "checkbox";
    input.disabled = effect === "fixed";

    const submit = async (typed: string | undefined): Promise<void> => {
      // What is shown must be written again, even if it comes to the same.
      this.text = undefined;
      const refusal = await set(typed);
      if (refusal && typeof value === "boolean") input.checked = !input.checked;
      this.showRefusal(refusal ?? "");
    };
    input.onchange = (): void =>
      void submit(typeof value === "boolean" ? String(input.checked) : input.value);
    this.reset.onclick = (): void => void submit(undefined);
    this.reset.ariaLabel = `Reset ${name}`;

    if (effect === "always" && typeof value === "number" && value !== 0) {
      const slider = (this.slider = make("input", { type: "range", min: "-1", max: "1", step: "0.02" }));
      [slider.title, slider.ariaLabel] = [`${title}. It spans a tenth to ten times.`, `Slide ${name}`];
      slider.oninput = (): void => {
        const shown = (this.middle * 10 ** slider.valueAsNumber) / param.measure.unit.factor;
        void submit(shown.toPrecision(3));
      };
    }
    this.element = make(
      "div",
      { className: "param" },
      make("span", { className: "name" }, make("label", { htmlFor: input.id }, name), this.reset),
      input,
      this.slider ?? make("span", { className: "effect", title }, text),
      ...(note ? [make("p", { className: "note" }, note)] : []),
      this.reminder,
      this.refusal,
    );
  }

  noteStart({ values }: Configuration): void {
    this.atStart = values[this.param.name];
    this.reminder.hidden = true;
  }

  show({ values, settings }: Configuration): void {
    const { name, measure } = this.param;
    const value = values[name];
    this.reminder.hidden = !this.source.setsStart || value === this.atStart;
    this.reset.hidden = !this.element.classList.toggle("changed", settings.has(name));
    const text =
      typeof value === "number"
        ? `${inFull(value / measure.unit.factor)} ${measure.unit.label}`.trimEnd()
        : String(value);
    // A change elsewhere leaves alone what is being typed here.
    if (text === this.text) return;
    this.text = this.input.value = text;
    this.input.checked = value === true;
    this.showRefusal("");
    if (!this.slider || typeof value !== "number" || value === 0) return;
    if (!(Math.abs(Math.log10(value / this.middle)) < 1.01)) this.middle = value;
    this.slider.valueAsNumber = Math.log10(value / this.middle);
  }

  /** The excerpt of source is left out, as the row itself is the place. */
  private showRefusal(error: string): void {
    const [title, ...rest] = error.replace(/^error: /, "").split("\n");
    const hint = rest.map((line) => /^\s*= (.*)/.exec(line)?.[1]).find(Boolean);
    showIfAny(this.refusal, hint ? `${title}; ${hint}` : title);
    this.input.ariaInvalid = String(Boolean(error));
  }
}

function inFull(value: number): string {
  const [short, long] = [formatNumber(value), Number(value.toPrecision(12))];
  return Number(short) === long ? short : String(long);
}
