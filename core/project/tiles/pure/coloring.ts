import { attributesOf, type Attribute } from '../../../scan/attributes/pure/attributes.ts';
import type { Pyramid } from './summary.ts';

/** The share of values at each end that an automatic range leaves out. */
export const STRETCH_PERCENT = 1;

type Offering = Pick<Pyramid, 'header' | 'layout'> & Partial<Pick<Pyramid, 'surface'>>;

const SURFACE_COLOR: Attribute = { id: 'color', label: 'Colour', kind: 'color', channels: 3 };

/** What a station can be coloured by. A mesh always has a colour: that of its texture or faces, or else grey. */
export function offeredAttributes({ header, layout, surface }: Offering): Attribute[] {
  const attributes = attributesOf({ fields: header.fields, grid: layout?.grid ?? null });
  return surface && attributes[0]?.kind !== 'color' ? [SURFACE_COLOR, ...attributes] : attributes;
}

export const findAttribute = (station: Offering, id: string | null): Attribute | undefined =>
  offeredAttributes(station).find((attribute) => attribute.id === id);

/** The chosen attribute, or else what shows this station best. Range means little where no scanner is known. */
export function shownAttribute(station: Offering, chosen: string | null): Attribute | undefined {
  const preferred = [chosen, station.header.blankColor ? null : 'color', 'intensity', station.layout ? 'range' : 'z'];
  return preferred.map((id) => findAttribute(station, id)).find(Boolean) ?? offeredAttributes(station)[0];
}

export const defaultColormap = ({ kind }: Attribute): string =>
  kind === 'intensity' ? 'grey' : kind === 'field' ? 'viridis' : 'turbo';
