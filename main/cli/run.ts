import { ScanfoldError } from '../../core/base/errors.ts';
import { EXIT, Terminal } from './terminal.ts';

/** Scripts call `info` file by file, and loading the parser would be a fifth of its time. */
async function dispatch(words: string[], terminal: Terminal): Promise<void> {
  const inputs = words.slice(1).filter((word) => word !== '--stats' && word !== '--json');
  if (words[0] !== 'info' || inputs.length === 0 || inputs.some((word) => word.startsWith('-'))) {
    return (await import('./program.ts')).runProgram(words, terminal);
  }
  const flags = { stats: words.includes('--stats'), json: words.includes('--json') };
  return (await import('./info.ts')).info(inputs, flags, terminal);
}

export async function run(words: string[]): Promise<void> {
  const terminal = new Terminal();
  terminal.catchInterrupts();
  try {
    await dispatch(words, terminal);
  } catch (error) {
    terminal.fail(error);
    if (error instanceof ScanfoldError && error.kind === 'usage') process.exitCode = EXIT.usage;
  } finally {
    terminal.clearBar();
  }
}
