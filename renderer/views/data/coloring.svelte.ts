import { untrack } from 'svelte';
import type { Attribute } from '../../../core/scan/attributes/pure/attributes.ts';
import type { ValueRange } from '../../../core/scan/attributes/pure/color.ts';
import { stretchOf } from '../../../core/scan/attributes/pure/histogram.ts';
import {
  defaultColormap,
  findAttribute,
  shownAttribute,
  STRETCH_PERCENT,
} from '../../../core/project/tiles/pure/coloring.ts';
import type { Pyramid } from '../../../core/project/tiles/pure/summary.ts';
import { fieldLabel } from '../../state/wording.ts';
import { views } from '../state.svelte.ts';
import { loadSample } from './client.ts';
import { site, type ReadyStation } from './pyramids.svelte.ts';
import { placingOf, tilesOf, type Paint } from './station-style.ts';

/** Enough to span a site. */
const SAMPLED_STATIONS = 12;
const PLAIN: Paint = { range: [0, 1], colormap: 'grey', brightness: 1, tint: null };

/** Coordinates are on one scale for the whole site. All else takes its scale from one station. */
const spansSite = ({ kind }: Attribute): boolean => kind === 'x' || kind === 'y' || kind === 'z';

const storedStretch = ({ stretches }: Pyramid, { kind }: Attribute): ValueRange | undefined =>
  kind in stretches ? stretches[kind as keyof typeof stretches] : undefined;

const colormapOf = (attribute: Attribute): string =>
  views.scales.get(attribute.id)?.colormap ?? defaultColormap(attribute);

export const labelOf = ({ kind, label, field }: Attribute): string =>
  field ? fieldLabel(field) : kind === 'z' ? 'Height (Z)' : label;

/** The attribute that the colour controls and the legend are about, with its scale. */
class Coloring {
  #sample = $state.raw<{ key: string; values: number[] } | null>(null);
  readonly station = $derived(site.active ?? site.visible.at(0) ?? null);
  readonly attribute = $derived(this.station && shownAttribute(this.station.pyramid, views.attribute));

  readonly #ofSite = $derived(!!this.attribute && spansSite(this.attribute));
  readonly #sampled: ReadyStation[] = $derived.by(() => {
    const { station, attribute } = this;
    if (!station || !attribute || attribute.kind === 'normal') return [];
    // The colours of a textured mesh are not those of its vertices.
    if (attribute.kind === 'color' && station.pyramid.surface?.textures.length) return [];
    const others = this.#ofSite ? site.visible.filter(({ id }) => id !== station.id) : [];
    const every = Math.ceil(others.length / SAMPLED_STATIONS);
    return [station, ...others.filter((_, at) => at % every === 0)];
  });
  readonly #key = $derived(
    JSON.stringify([
      this.attribute?.id,
      this.#sampled.map(({ pyramid }) => (this.#ofSite ? placingOf(pyramid) : pyramid.stamp)),
    ]),
  );

  /** Some of its values. Empty until they have come. */
  readonly values = $derived(this.#sample?.key === this.#key ? this.#sample.values : []);

  readonly automatic: ValueRange = $derived.by(() => {
    const stored = this.station && this.attribute && storedStretch(this.station.pyramid, this.attribute);
    return stored && ((this.#sampled.length === 1 && !this.#ofSite) || this.values.length === 0)
      ? stored
      : stretchOf(this.values, STRETCH_PERCENT);
  });
  readonly chosenRange = $derived(this.attribute ? views.scales.get(this.attribute.id)?.range : undefined);
  readonly range = $derived(this.chosenRange ?? this.automatic);
  readonly colormap = $derived(this.attribute ? colormapOf(this.attribute) : 'grey');

  /** A station that lacks the chosen attribute shows the best that it has. */
  attributeOf(pyramid: Pyramid): Attribute | undefined {
    const offered = this.station && findAttribute(this.station.pyramid, views.attribute);
    return shownAttribute(pyramid, offered ? views.attribute : null);
  }

  paintOf(pyramid: Pyramid, attribute: Attribute | undefined): Paint {
    if (!attribute || attribute.kind === 'normal') return PLAIN;
    const shared = attribute.id === this.attribute?.id;
    if (attribute.kind === 'color') {
      const [black, white] = this.automatic;
      const range = shared ? (this.range.map((value) => (value - black) / (white - black)) as ValueRange) : PLAIN.range;
      return { ...PLAIN, range, brightness: views.scales.get(attribute.id)?.brightness ?? pyramid.brightness };
    }
    // Each maker has its own scale of intensity.
    const own = !shared || (attribute.kind === 'intensity' && !this.chosenRange);
    return {
      ...PLAIN,
      range: (own && storedStretch(pyramid, attribute)) || this.range,
      colormap: colormapOf(attribute),
    };
  }

  /** Call it in an effect. */
  follow(): void {
    const key = this.#key;
    untrack(() => {
      const id = this.attribute?.id ?? '';
      void Promise.all(this.#sampled.map((station) => loadSample(tilesOf(station), id))).then((samples) => {
        if (key === this.#key) this.#sample = { key, values: samples.flatMap((sample) => sample ?? []) };
      });
    });
  }
}

export const coloring = new Coloring();
