/** An option of an operation or an export. The window makes a control of it, and the command a flag. */
export type OptionSpec = {
  label: string;
  help?: string;
  /** Without one, an absent value means "off" or "choose for me". */
  default?: string | number;
  /** Whether the option has any effect, given the others. */
  applies?(options: Readonly<Record<string, unknown>>): boolean;
} & (
  | { type: 'flag' | 'attributes' | 'box' | 'point' }
  /** The value is the text itself: only the command reads a path. `problem` says what is wrong with it, or null. */
  | { type: 'textFile'; problem(text: string): string | null }
  | { type: 'choice'; choices: readonly string[] }
  | { type: 'number'; unit: string; min: number; max: number; integer?: true }
);

export type OptionSpecs = Record<string, OptionSpec>;

/** A box is its least x, y and z, and then its greatest. */
export type ValueOf<Spec extends OptionSpec> = Spec extends { choices: readonly (infer Choice)[] }
  ? Choice
  : {
      flag: boolean;
      attributes: string[];
      box: number[];
      point: number[];
      choice: string;
      textFile: string;
      number: number;
    }[Spec['type']];

type Filled<Specs> = {
  [Name in keyof Specs]: Specs[Name] extends { default: unknown } | { type: 'flag' } ? Name : never;
}[keyof Specs];

/** With the defaults filled in. */
export type ValuesOf<Specs extends OptionSpecs> = { -readonly [Name in keyof Specs]?: ValueOf<Specs[Name]> } & {
  [Name in Filled<Specs>]: ValueOf<Specs[Name]>;
};

export const MAX_TEXT_BYTES = 65534;

export const METRES = { type: 'number', unit: 'metres', min: 0, max: 1e7 } as const;

export function defaultsOf<Specs extends OptionSpecs>(specs: Specs): ValuesOf<Specs> {
  const values = Object.entries(specs).map(([name, spec]) => [name, spec.type === 'flag' ? false : spec.default]);
  return Object.fromEntries(values.filter(([, value]) => value !== undefined)) as ValuesOf<Specs>;
}

/** `tileSize` is `--tile-size`. */
export const flagOf = (name: string): string => `--${name.replace(/[A-Z]/g, (upper) => `-${upper.toLowerCase()}`)}`;

/** What is wrong with a value, or null. */
export function optionProblem(spec: OptionSpec, value: unknown): string | null {
  switch (spec.type) {
    case 'flag':
      return typeof value === 'boolean' ? null : 'must be on or off';
    case 'attributes':
      return Array.isArray(value) && value.length > 0 && value.every((name) => name && typeof name === 'string')
        ? null
        : 'must name at least one attribute';
    case 'box': {
      const corners =
        Array.isArray(value) && value.length === 6 && value.every(Number.isFinite) ? (value as number[]) : [];
      return [0, 1, 2].every((axis) => corners[axis] <= corners[axis + 3])
        ? null
        : 'must be the least x,y,z and then the greatest';
    }
    case 'point':
      return Array.isArray(value) && value.length === 3 && value.every(Number.isFinite)
        ? null
        : 'must be three numbers: x,y,z';
    case 'textFile':
      return typeof value === 'string' && new TextEncoder().encode(value).length <= MAX_TEXT_BYTES
        ? spec.problem(value)
        : `must be a text of at most ${MAX_TEXT_BYTES} bytes`;
    case 'choice':
      return spec.choices.some((choice) => choice === value) ? null : `must be one of ${spec.choices.join(', ')}`;
    case 'number': {
      const isNumber = typeof value === 'number' && (spec.integer ? Number.isInteger : Number.isFinite)(value);
      if (isNumber && value >= spec.min && value <= spec.max) return null;
      const range = Number.isFinite(spec.min) ? ` from ${spec.min} to ${spec.max}` : '';
      return `must be a ${spec.integer ? 'whole ' : ''}number${range}`;
    }
  }
}
