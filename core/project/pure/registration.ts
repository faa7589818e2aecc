import { BLUNDER, type ControlPoint, type SurveyedPoint } from '../../registration/pure/control.ts';
import type { Link, Mode } from '../../registration/pure/links.ts';

/** A project's registration as it holds now. Plain JSON, replaced whole by every change. Stations are given by id. */
export interface RegistrationState {
  /** Of the last run, or null if there has been none. */
  mode: Mode | null;
  /** The largest first. Before any run, each station is alone. */
  groups: number[][];
  /** Without those that a later move of one of their stations has outdated. */
  links: Link[];
  locked: number[];
  /** Pairs whose overlap is not to be used, whether they are linked now or not. */
  rejected: { a: number; b: number }[];
  /** For stations outside the first group, as far as the last run told. */
  reasons: Record<number, string>;
  /** Stations of several groups that stand at the origin, as raw ones do. */
  piled: number[];
  surveyed: SurveyedPoint[];
  /** The point measurements that bear a surveyed point's name, with their residuals as the poses stand. */
  control: ControlPoint[];
}

/** Of a project without stations. */
export const UNREGISTERED: RegistrationState = {
  ...{ mode: null, reasons: {} },
  ...{ groups: [], links: [], locked: [], rejected: [], piled: [], surveyed: [], control: [] },
};

/** The frame that a station is in, once a run has told. Groups that meet their control share one. */
export function frameOf({ mode, groups, control }: RegistrationState, id: number): number | undefined {
  const at = groups.findIndex((ids) => ids.includes(id));
  if (mode === null || at < 0) return undefined;
  const points = control.filter(({ station }) => groups[at].includes(station));
  return points.length > 1 && points.every(({ residual }) => Math.hypot(...residual) < BLUNDER) ? 0 : at + 1;
}
