import type { Field } from '../../scan/field.ts';
import { widthOf } from './streams.ts';

/** The records of a compressed vector: where their packets lie, and what each stream holds. */
export interface Section {
  records: number;
  /** Null for a stream of text. */
  streams: (Field | null)[];
  start: number;
  end: number;
}

export const fieldsOf = ({ streams }: Section): Field[] => streams.filter((field) => field !== null);

export const widthsOf = ({ streams }: Section): number[] => streams.map((field) => (field ? widthOf(field) : 0));
