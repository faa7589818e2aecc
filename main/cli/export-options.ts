import { closeSync, openSync, readSync } from 'node:fs';
import { Option, type Command } from 'commander';
import { locate } from '../../core/base/errors.ts';
import { flagOf, MAX_TEXT_BYTES, type OptionSpec } from '../../core/base/options.ts';
import type { InputOptions } from '../../core/formats/inputs.ts';
import { DEFAULT_PATTERN, PATTERN_TOKENS } from '../../core/export/batch-plan.ts';
import { OPTION_SPECS, type ExportOptions, type OptionName } from '../../core/export/common/options.ts';
import { CLEANING_OPTIONS, EXPORT_KINDS, KIND_IDS, type KindId } from '../../core/export/kinds.ts';
import { addInputOptions } from './input-options.ts';
import { alignColumns } from './terminal.ts';

export interface ExportFlags extends Partial<ExportOptions>, InputOptions {
  to?: KindId;
  preset?: string;
  out: string;
  station?: string[];
  pattern?: string;
  overwrite?: true;
  register?: true;
}

const numberIn = (text: string): number => (text.trim() ? Number(text) : NaN);

/** One byte too many is enough to have a longer file refused. */
function textIn(path: string): string {
  try {
    const [descriptor, bytes] = [openSync(path, 'r'), Buffer.alloc(MAX_TEXT_BYTES + 1)];
    const length = readSync(descriptor, bytes);
    closeSync(descriptor);
    return bytes.toString('utf8', 0, length);
  } catch (error) {
    throw locate(error, { file: path });
  }
}

/** Values are only parsed here. `resolveOptions` checks them, as it does for the dialog. */
function optionFor(name: OptionName, spec: OptionSpec): Option {
  const flag = flagOf(name);
  const help = spec.default === undefined ? spec.help : `${spec.help} (default: ${spec.default})`;
  switch (spec.type) {
    case 'flag':
      return new Option(flag, help);
    case 'choice':
      return new Option(`${flag} <name>`, `${spec.choices.join(', ')}: ${help}`);
    case 'textFile':
      return new Option(`${flag} <file>`, help).argParser(textIn);
    case 'number':
      return new Option(`${flag} <${spec.unit}>`, help).argParser(numberIn);
    case 'box':
      return new Option(`${flag} <x0,y0,z0,x1,y1,z1>`, help).argParser((text) => text.split(',').map(numberIn));
    case 'point':
      return new Option(`${flag} <x,y,z>`, help).argParser((text) => text.split(',').map(numberIn));
    case 'attributes':
      return new Option(`${flag} <a,...>`, help).argParser((text, earlier: string[] = []) => [
        ...earlier,
        ...text.split(',').map((attribute) => attribute.trim()),
      ]);
  }
}

function headingFor(name: OptionName): string {
  if (CLEANING_OPTIONS.includes(name)) return 'Cleaning, for every kind but photos:';
  return `For ${KIND_IDS.filter((id) => EXPORT_KINDS[id].options.includes(name)).join(', ')}:`;
}

function kindsHelp(): string {
  const rows = KIND_IDS.map((id) => {
    const { formats, description } = EXPORT_KINDS[id];
    return [id, formats.length > 1 ? formats.map((format) => format.id).join(' ') : '', description];
  });
  return ['', 'Kinds, and their formats (the first is the default):', ...alignColumns(rows, '  ')].join('\n');
}

export function addExportOptions(command: Command): Command {
  const tokens = Object.keys(PATTERN_TOKENS).map((token) => `{${token}}`);
  command
    .addOption(new Option('--to <kind>', 'what to write').choices(KIND_IDS))
    .option('--format <name>', "one of the kind's formats")
    .option('--preset <name>', 'in place of --to: a preset saved in the project')
    .requiredOption('--out <folder>', 'where to write; made if need be')
    .option('--station <name...>', 'only the stations with these names')
    .option('--pattern <text>', `file names, from ${tokens.join(' ')} (default: ${DEFAULT_PATTERN})`)
    .option('--register', 'place the stations automatically first; a project keeps its own poses')
    .option('--overwrite', 'replace files that exist, though never a source');
  addInputOptions(command);
  for (const [name, spec] of Object.entries(OPTION_SPECS) as [OptionName, OptionSpec][]) {
    command.addOption(optionFor(name, spec).helpGroup(headingFor(name)));
  }
  return command.addHelpText('after', kindsHelp);
}
