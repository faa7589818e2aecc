// Writes the library's types to out/types: those of core/index.ts, and only what they refer to.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import ts from 'typescript';

const OUTPUT = 'out/types';
const ENTRY = resolve('core/index.ts');
const TABLES = resolve('core/library/tables.ts');

const { options } = ts.parseJsonConfigFileContent(
  ts.readConfigFile('tsconfig.json', ts.sys.readFile).config,
  ts.sys,
  '.',
);
const program = ts.createProgram([ENTRY], {
  ...options,
  noEmit: false,
  noCheck: true,
  declaration: true,
  emitDeclarationOnly: true,
  rootDir: '.',
  outDir: OUTPUT,
});

/** The exported type aliases of a module, resolved, so that they need none of its imports. */
function writtenOut(file: ts.SourceFile): string {
  const checker = program.getTypeChecker();
  const inFull =
    ts.TypeFormatFlags.InTypeAlias | ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.MultilineObjectLiterals;
  return file.statements
    .filter(ts.isTypeAliasDeclaration)
    .filter((alias) => ts.getCombinedModifierFlags(alias) & ts.ModifierFlags.Export)
    .map(
      ({ name }) =>
        `export type ${name.text} = ${checker.typeToString(checker.getTypeAtLocation(name), undefined, inFull)};\n`,
    )
    .join('');
}

rmSync(OUTPUT, { recursive: true, force: true });
const reached = new Set([ENTRY]);
for (const source of reached) {
  const file = program.getSourceFile(source);
  program.emit(file, (path, emitted) => {
    const text = file && source === TABLES ? writtenOut(file) : emitted;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
    for (const { fileName } of ts.preProcessFile(text).importedFiles) {
      if (fileName.startsWith('.')) reached.add(resolve(dirname(source), fileName));
      else if (!fileName.startsWith('node:')) throw new Error(`The public types of ${source} need ${fileName}.`);
    }
  });
}
// The library is built as CommonJS, and its types must say the same for `require` to accept them.
writeFileSync(join(OUTPUT, 'package.json'), '{ "type": "commonjs" }\n');
