import { InvalidArgumentError, type Command } from 'commander';
import { columnsProblem, columnWords } from '../../core/formats/text/pure/columns.ts';

function checkedColumns(text: string): string {
  const problem = columnsProblem(columnWords(text));
  if (problem) throw new InvalidArgumentError(`In it, ${problem}.`);
  return text;
}

/** The flags that make an `InputOptions`. */
export const addInputOptions = (command: Command): Command =>
  command
    .option(
      '--columns <a,...>',
      'of PTS and text, in place of the guess, such as x,y,z,skip,intensity or PNEZD',
      checkedColumns,
    )
    .option('--all-formats', 'take every scan file of a folder, also other clouds beside E57, PTX, PLY or stacks');
