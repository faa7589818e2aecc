// The image library for Windows imports Microsoft's Visual C++ runtime, which neither Windows nor Electron brings.
import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const RUNTIME_FILE = /(?<=\0)(vcruntime|msvcp|concrt|vcomp)140\w*\.dll(?=\0)/gi;

/** The folder of redistributable files in the newest Visual Studio or its Build Tools. */
function redistributableFolder(arch: string): string | undefined {
  const finder = join(process.env['ProgramFiles(x86)'] ?? '', 'Microsoft Visual Studio/Installer/vswhere.exe');
  if (!existsSync(finder)) return undefined;
  const pattern = `VC/Redist/MSVC/*/${arch}/Microsoft.VC*.CRT/vcruntime140.dll`;
  const words = ['-products', '*', '-utf8', '-find', pattern.replaceAll('/', '\\')];
  const found = execFileSync(finder, words, { encoding: 'utf8' }).split(/\r?\n/).filter(Boolean);
  const versionOf = (path: string): string => /MSVC\\([\d.]+)/i.exec(path)?.[1] ?? '';
  found.sort((a, b) => versionOf(b).localeCompare(versionOf(a), 'en', { numeric: true }));
  return found.map(dirname)[0];
}

function bringImports(binary: string, from: string | undefined): void {
  for (const [imported] of readFileSync(binary, 'latin1').matchAll(RUNTIME_FILE)) {
    const name = imported.toLowerCase();
    const target = join(dirname(binary), name);
    if (existsSync(target)) continue;
    if (!from || !existsSync(join(from, name))) {
      const remedy = "Install Visual Studio's C++ Build Tools, or set SCANFOLD_VC_RUNTIME to a folder that holds it.";
      throw new Error(`${binary} needs ${name}. ${remedy}`);
    }
    copyFileSync(join(from, name), target);
    bringImports(target, from);
  }
}

/** Copies the runtime beside each native module that imports it, which is where Node has Windows look first. */
export function bringRuntime(appFolder: string, arch: string): void {
  const from = process.env.SCANFOLD_VC_RUNTIME || redistributableFolder(arch);
  for (const name of readdirSync(appFolder, { recursive: true, encoding: 'utf8' })) {
    if (name.endsWith('.node')) bringImports(join(appFolder, name), from);
  }
}
