import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { ScanfoldError } from '../../core/base/errors.ts';
import { VERSION } from '../../core/base/version.ts';
import { UNIT_IDS } from '../../core/scan/units.ts';
import { FORMAT_NAMES } from '../../core/formats/table.ts';
import { addInputOptions } from './input-options.ts';
import { EXIT, Terminal } from './terminal.ts';

const INPUT_HELP = `an ${FORMAT_NAMES} file, a stack folder, a folder of those, or a project`;

const EXAMPLES = `
Examples:
  scanfold sample --out site.e57
  scanfold export site.e57 --to panorama --attribute color,range --out images
  scanfold export site.e57 --to stack --out stacks
  scanfold diff site.e57 stacks

Exit status: 0 done, 1 an input failed or diff found a difference, 2 wrong usage.`;

function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  };
}

function addProjectCommands(project: Command, terminal: Terminal): void {
  const commands = (): Promise<typeof import('./project.ts')> => import('./project.ts');
  const command = (name: string, description: string): Command =>
    project
      .command(name)
      .description(description)
      .argument('<project>', 'a folder NAME.scanfold')
      .option('--json', 'print the stations concerned as JSON');
  const units = new Option(
    '--units <name>',
    "the inputs' unit of length, in place of metres or what a file says",
  ).choices(UNIT_IDS);
  addInputOptions(command('create', 'Make a project, empty or with the given scans'))
    .addOption(units)
    .argument('[input...]', 'scan files, stacks or folders of those')
    .action(async (path, inputs, flags) => (await commands()).create(path, inputs, flags, terminal));
  addInputOptions(command('add', 'Add a station for each scan; the sources stay where they are'))
    .addOption(units)
    .argument('<input...>', 'scan files, stacks or folders of those')
    .action(async (path, inputs, flags) => (await commands()).add(path, inputs, flags, terminal));
  command('list', 'List the stations').action(async (path, flags) => (await commands()).list(path, flags, terminal));
  command('remove', 'Remove stations from the project, leaving their sources alone')
    .argument('<station...>', 'names of stations, or their numbers in the list')
    .action(async (path, names, flags) => (await commands()).remove(path, names, flags, terminal));
}

/** Each describes itself to the parser, and loads its code only when it runs. */
const COMMANDS: Record<string, (command: Command, terminal: Terminal) => unknown> = {
  info: (command, terminal) =>
    addInputOptions(command)
      .description('Describe each station from its header')
      .argument('<input...>', INPUT_HELP)
      .option('--stats', 'decode every field and give its minimum, maximum and sum')
      .option('--json', 'print an array with one object a station')
      .action(async (inputs, flags) => (await import('./info.ts')).info(inputs, flags, terminal)),
  export: async (command, terminal) =>
    (await import('./export-options.ts'))
      .addExportOptions(command)
      .description('Write one output a station, named after it, or one for the site')
      .argument('<input...>', INPUT_HELP)
      .action(async (inputs, flags) => (await import('./export.ts')).exportInputs(inputs, flags, terminal)),
  diff: (command, terminal) =>
    command
      .description('Tell whether two inputs hold the same records and metadata')
      .argument('<a>', INPUT_HELP)
      .argument('<b>', 'likewise, in any format')
      .action(async (a, b) => (await import('./diff.ts')).diff(a, b, terminal)),
  project: (command, terminal) =>
    addProjectCommands(command.description('Create a project, or add, list or remove stations'), terminal),
  register: async (command, terminal) =>
    command
      .description("Find the stations' poses from their points, and save them in the project")
      .argument('<project>', 'a folder NAME.scanfold')
      .addOption(new Option('--refine', 'start from the present poses').conflicts('check'))
      .option('--check', 'only measure the present poses')
      .option('--control <file>', 'fit to surveyed points, a CSV whose names are those of point measurements')
      .addOption(
        new Option('--order <axes>', "of the control's columns (default: by its header, or east-north)").choices(
          (await import('../../core/registration/pure/control.ts')).AXIS_ORDERS,
        ),
      )
      .option('--level', 'keep the site level when fitting to control')
      .option('--report <file>', 'write an HTML report')
      .option('--overwrite', 'replace the report if it exists')
      .option('--json', 'print the stations and links as JSON')
      .action(async (path, flags) => (await import('./register.ts')).registerProject(path, flags, terminal)),
  sample: async (command, terminal) =>
    command
      .description('Write simulated scans of a pump hall')
      .requiredOption(
        '--out <file>',
        `a name that ends in .${(await import('../../core/export/kinds.ts')).MERGING_KINDS.join(', .')}`,
      )
      .option('--columns <n>', 'columns of each station (default: 1920)', wholeNumber(1, 2 ** 20))
      .option('--rows <n>', 'rows of each station (default: 800)', wholeNumber(1, 2 ** 20))
      .option('--stations <n>', 'number of stations (default: 3)', wholeNumber(1, 10_000))
      .option('--unregistered', 'leave out the poses, to try "register" on')
      .option('--overwrite', 'replace the file if it exists')
      .action(async (flags) => (await import('./sample.ts')).sample(flags, terminal)),
  serve: (command, terminal) =>
    command
      .description('Serve the window to a browser on this machine')
      .argument('[project...]', 'a project, or scans, to open')
      .option('--port <n>', 'port on 127.0.0.1 (default: any free one)', wholeNumber(0, 65535))
      .action(async (paths, flags) => (await import('./serve.ts')).serve(paths, flags, terminal)),
};

/** With only the command that is named, if it is one. */
async function buildProgram(named: string, terminal: Terminal): Promise<Command> {
  const program = new Command('scanfold')
    .configureOutput({ writeErr: (text) => terminal.note(text.replace(/\n$/, '')) })
    .description('Structured laser scans as panoramas, meshes and lossless image stacks')
    .version(VERSION)
    .addHelpText('after', EXAMPLES)
    .exitOverride();
  const names = Object.keys(COMMANDS);
  for (const name of names.includes(named) ? [named] : names) await COMMANDS[name](program.command(name), terminal);
  return program;
}

export async function run(words: string[]): Promise<void> {
  const terminal = new Terminal();
  terminal.catchInterrupts();
  try {
    await (await buildProgram(words[0], terminal)).parseAsync(words, { from: 'user' });
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT.usage;
    else terminal.fail(error);
    if (error instanceof ScanfoldError && error.kind === 'usage') process.exitCode = EXIT.usage;
  } finally {
    terminal.clearBar();
  }
}
