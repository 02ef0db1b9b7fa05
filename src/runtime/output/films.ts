// The numbered pictures of each field.
import { replaceFile } from "./disk.js";
import { DistinctStems, numberedName } from "./file-names.js";
import type { Journal } from "./journal.js";
import type { Verdict } from "./picture/decades.js";
import { ScaleChooser } from "./picture/value-scale.js";

export interface FilmState {
  /** What is shown: a field, after its particles' name if it has one. */
  names: string[];
  stem: string;
  count: number;
  /** The kind of colour scale that its first frames have settled. */
  scale: Verdict;
}

export const isInFilm = (name: string, stem: string): boolean =>
  name.endsWith(".png") && name.replace(/_\d+\.png$/, "") === stem;

export class Films {
  private readonly films = new Map<string, FilmState>();
  private readonly stems = new DistinctStems();

  constructor(private readonly journal: Journal) {}

  get state(): FilmState[] {
    return [...this.films.values()];
  }

  restore(films: FilmState[]): void {
    for (const film of films)
      this.films.set(JSON.stringify(film.names), { ...film, stem: this.stems.claim(film.stem) });
  }

  /** The latest picture of each. */
  get files(): string[] {
    return this.state.map(({ stem, count }) => this.journal.claim(numberedName(stem, count - 1, "png")));
  }

  /** Draws the next picture, and gives what writes it. Pictures are encoded side by side, but must be written in order. */
  async prepare(names: string[], draw: (scales: ScaleChooser) => Promise<Uint8Array>): Promise<() => void> {
    const key = JSON.stringify(names);
    const scales = new ScaleChooser(this.films.get(key)?.scale);
    const png = await draw(scales);
    return () => {
      const { stem, count } = this.films.get(key) ?? {
        stem: this.newStem(names.filter(Boolean).join("_")),
        count: 0,
      };
      // Pictures are named after fields alone, so another model's would pass for later frames of this one.
      if (count === 0) this.journal.clear(({ name }) => isInFilm(name, stem));
      replaceFile(this.journal.claim(numberedName(stem, count, "png")), (write) => write(png));
      this.films.set(key, { names, stem, count: count + 1, scale: scales.verdict });
    };
  }

  /** Another model may be drawing a field of this name into the folder even now. */
  private newStem(name: string): string {
    const stem = this.stems.claim(name);
    return this.reserve(stem) ? stem : this.newStem(`${this.journal.model}_${name}`);
  }

  /** False if another run has the film. */
  reserve(stem: string): boolean {
    const { locks } = this.journal;
    return !locks.isInUse || locks.tryTake(`film ${stem.toUpperCase()}`);
  }
}
