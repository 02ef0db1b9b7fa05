// The choice of field, component, arrows, particles, mesh, scale and slice. Choices outlive a reload where they can.
import { isGlobe } from "../../runtime/output/picture/globe.js";
import type { View } from "../messages.js";
import { setKey } from "../names.js";
import type { Contents, Entry } from "../payload.js";
import type { Configuration } from "./configuration.js";
import { byId, make } from "./dom.js";

const GROUPS = { field: "Fields", save: "Saved values", set: "Particles" };
const WHOLES = { scalar: "", vector: "Magnitude", tensor: "Second invariant", symmetric: "Second invariant" };

const titleOf = ({ source, set, name }: Entry): string => (set && source !== "set" ? `${set}.${name}` : name);

export class ViewControls {
  private readonly field = byId<HTMLSelectElement>("field");
  private readonly component = byId<HTMLSelectElement>("component");
  private readonly arrows = byId<HTMLSelectElement>("arrows");
  private readonly particles = byId<HTMLInputElement>("particles");
  private readonly mesh = byId<HTMLInputElement>("mesh");
  private readonly scale = byId<HTMLSelectElement>("scale");
  private readonly limits = ["min", "max"].map((id) => byId<HTMLInputElement>(id));
  private readonly slice = byId<HTMLSelectElement>("slice");
  private readonly cuts = [0, 1, 2].map((axis) => byId<HTMLInputElement>(`cut-${axis}`));
  /** The lists in which the user has chosen. The others follow the model. */
  private readonly chosen = new Set<EventTarget | null>();
  private contents: Contents = { entries: [], evolves: false, outputBlocks: [], isMapped: false };
  private dimension = 0;
  private isGlobe = false;

  constructor(onChange: () => void) {
    byId("view-controls").oninput = ({ target }): void => {
      this.chosen.add(target);
      if (target === this.field || target === this.component) this.resetScale();
      if (target === this.field) this.listComponents();
      this.hideWhatIsIdle();
      onChange();
    };
  }

  /** Undefined if the model has nothing to show. */
  get view(): View | undefined {
    const { entry } = this;
    if (!entry) return undefined;
    const [min, max] = this.limits.map(limitIn);
    const offered = this.arrows.selectedOptions[0]?.disabled === false && this.dimension > 1;
    return {
      key: entry.key,
      component: this.component.value,
      arrows: (offered && this.arrows.value) || undefined,
      sets: this.particles.checked ? this.otherSets : [],
      mesh: this.mesh.checked,
      slice: this.slice.value === "box" ? "box" : Number(this.slice.value),
      cuts: this.cuts.map((cut) => cut.valueAsNumber),
      ...{ scale: this.scale.value as View["scale"], min, max },
    };
  }

  /** The keys of the layers that the view needs. */
  get wanted(): string[] {
    const { view } = this;
    return view ? [view.key, ...(view.arrows ? [view.arrows] : []), ...view.sets.map(setKey)] : [];
  }

  get entry(): Entry | undefined {
    return this.contents.entries.find(({ key }) => key === this.field.value);
  }

  show({ payload: { contents }, axes }: Configuration): void {
    const before = this.field.value;
    [this.contents, this.dimension] = [contents, axes.length];
    this.isGlobe = isGlobe(axes[0]?.bending?.names ?? []);
    const { entries } = contents;
    const optionsFor = (listed: Entry[]): HTMLOptionElement[] =>
      listed.map((each) => new Option(titleOf(each), each.key));
    const groups = Object.entries(GROUPS).flatMap(([source, label]) => {
      const options = optionsFor(entries.filter((entry) => entry.source === source));
      return options.length ? [make("optgroup", { label }, ...options)] : [];
    });
    this.fill(this.field, groups, entries[0]?.key);
    const vectors = optionsFor(entries.filter(({ kind }) => kind === "vector"));
    this.fill(this.arrows, [new Option("None", ""), ...vectors], contents.arrows);
    if (this.field.value !== before) this.resetScale();
    this.listComponents();

    if (!this.chosen.has(this.slice)) this.slice.value = this.entry?.set ? "box" : "1";
    for (const [axis, { cells }] of axes.entries()) {
      const cut = this.cuts[axis];
      const fraction = this.chosen.has(cut) ? cut.valueAsNumber / Number(cut.max) : 0.5;
      cut.max = String(cells);
      cut.valueAsNumber = Math.floor(fraction * cells + 1e-6);
    }
    byId("view-controls").hidden = !entries.length;
    this.hideWhatIsIdle();
  }

  /** A map of the middle layer has no slices. */
  private get showsMap(): boolean {
    return this.isGlobe && !this.entry?.set;
  }

  private get otherSets(): string[] {
    const { entry, dimension } = this;
    const canJoin = dimension === 2 || (dimension === 3 && (this.slice.value !== "box" || entry?.set));
    const sets = this.contents.entries.flatMap((each) => (each.source === "set" ? [each.set] : []));
    return canJoin ? sets.filter((set) => set !== entry?.set) : [];
  }

  private fill(list: HTMLSelectElement, options: HTMLElement[], usual = ""): void {
    const kept = list.value;
    list.replaceChildren(...options);
    list.value =
      this.chosen.has(list) && [...list.options].some(({ value }) => value === kept) ? kept : usual;
  }

  private listComponents(): void {
    const { kind = "scalar", components = [] } = this.entry ?? {};
    const parts = components.length > 1 ? components.map((name) => new Option(name, name)) : [];
    this.fill(this.component, [new Option(WHOLES[kind], ""), ...parts]);
  }

  private resetScale(): void {
    this.scale.value = "auto";
    for (const limit of this.limits) limit.value = "";
  }

  private hideWhatIsIdle(): void {
    const { entry, dimension } = this;
    const show = (control: HTMLElement, isUseful: boolean): void =>
      void (control.parentElement!.hidden = !isUseful);
    const inBox = dimension === 3 && !this.showsMap && this.slice.value === "box";
    // In the box, only the surfaces of a vector itself say which of its arrows can be seen.
    for (const option of this.arrows.options)
      option.disabled = inBox && Boolean(option.value) && option.value !== entry?.key;
    show(this.component, this.component.length > 1);
    show(
      this.arrows,
      dimension > 1 && (inBox ? entry?.kind === "vector" && !entry.set : this.arrows.length > 1),
    );
    show(this.particles, this.otherSets.length > 0);
    show(this.mesh, Boolean(this.contents.adapts) && !entry?.set);
    show(this.scale.parentElement!, entry?.source !== "set");
    byId("slicing").hidden = dimension < 3 || this.showsMap;
    const crossesPlanes =
      !entry?.set &&
      !this.contents.isMapped &&
      !(entry?.source === "field" && typeof entry.place === "number");
    this.cuts.forEach((cut, axis) => show(cut, inBox ? crossesPlanes : this.slice.value === String(axis)));
    for (const limit of this.limits)
      limit.ariaInvalid = String(limit.value.trim() !== "" && limitIn(limit) === undefined);
  }
}

function limitIn({ value }: HTMLInputElement): number | undefined {
  const number = value.trim() ? Number(value.replaceAll("−", "-")) : NaN;
  return Number.isFinite(number) ? number : undefined;
}
