import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Arch, type Configuration } from 'electron-builder';
import { FILE_FORMATS } from '../core/formats/table.ts';
import { bringRuntime } from './visual-cpp.ts';

// Electron's own variable for a runtime that was not downloaded by its package.
const electronDist = process.env.ELECTRON_OVERRIDE_DIST_PATH;
const electronVersion = electronDist && readFileSync(join(electronDist, 'version'), 'utf8').trim().replace(/^v/, '');

const launcher = (name: string): { from: string; to: string } => ({
  from: `build/launchers/${name}`,
  to: `bin/${name}`,
});

const fileAssociations = FILE_FORMATS.flatMap(({ label, extensions, mime: mimeType }) =>
  (mimeType ? extensions : []).map((dotted) => ({
    ext: dotted.slice(1),
    mimeType,
    name: `Scanfold${dotted}`,
    description: `${label} scan`,
    role: 'Viewer',
  })),
);

/** Sources, manuals and the binaries of other systems, which the native modules ship in their packages. */
const unneeded = (platform: string): string[] => [
  '!node_modules/better-sqlite3/{deps,src}',
  '!node_modules/better-sqlite3/build/!(Release)',
  '!node_modules/better-sqlite3/build/Release/!(better_sqlite3.node)',
  `!node_modules/better-sqlite3/prebuilds/!(${platform}-\${arch}.node)`,
  '!node_modules/node-addon-api',
  '!node_modules/laz-perf/lib/{web,worker,laz-perf.*}',
  '!node_modules/koffi/{doc,lib,vendor,cnoke.cjs}',
  '!node_modules/koffi/src/koffi/src/**/*.{cc,hh,inc,S,asm,def}',
  `!node_modules/@koromix/!(koffi-${platform}-\${arch})`,
  '!node_modules/@koromix/*/musl_*',
  `!node_modules/@napi-rs/image-!(${platform}-\${arch}|${platform}-\${arch}-gnu|${platform}-\${arch}-msvc)`,
];

const files = (platform: string): string[] => [
  'out/{main,preload,renderer,kernels,data}/**',
  'LICENSE',
  ...unneeded(platform),
];

/**
 * Keys for Windows lie in hardware, and cannot be handed over as a file. So a signing service signs, or a token whose
 * certificate is in this machine's store.
 */
function windowsSigning(): Configuration['win'] {
  const { env } = process;
  const needed = (name: string): string => {
    if (env[name]) return env[name];
    throw new Error(`Signing through Azure needs ${name} as well.`);
  };
  if (env.AZURE_SIGNING_ENDPOINT) {
    const azureSignOptions = {
      endpoint: env.AZURE_SIGNING_ENDPOINT,
      codeSigningAccountName: needed('AZURE_SIGNING_ACCOUNT'),
      certificateProfileName: needed('AZURE_SIGNING_PROFILE'),
      publisherName: needed('AZURE_SIGNING_PUBLISHER'),
    };
    return { azureSignOptions };
  }
  return env.WIN_CERTIFICATE_SHA1 ? { signtoolOptions: { certificateSha1: env.WIN_CERTIFICATE_SHA1 } } : {};
}

export default {
  appId: 'app.scanfold.desktop',
  directories: { output: 'release', buildResources: 'build' },
  artifactName: '${productName}-${version}-${os}-${arch}.${ext}',
  // A deb must name a home page.
  extraMetadata: { homepage: process.env.SCANFOLD_HOMEPAGE ?? 'file:///opt/Scanfold' },
  ...(electronDist && { electronDist, electronVersion }),
  // All three native modules use Node-API, so the binaries that they ship fit every Electron.
  npmRebuild: false,
  asarUnpack: ['**/*.node'],
  electronLanguages: ['en', 'en-US'],
  electronFuses: {
    // The `scanfold` command is this same binary, run as Node.
    runAsNode: true,
    enableNodeOptionsEnvironmentVariable: false,
    enableNodeCliInspectArguments: false,
    onlyLoadAppFromAsar: true,
    enableEmbeddedAsarIntegrityValidation: true,
    // The app keeps no cookies, and encrypting none would still ask for the keychain.
    enableCookieEncryption: false,
    // Electron has had this fuse since 29.
    ...(!(Number.parseInt(electronVersion ?? '') < 29) && { grantFileProtocolExtraPrivileges: false }),
    resetAdHocDarwinSignature: true,
  },
  afterPack({ electronPlatformName, appOutDir, arch }) {
    if (electronPlatformName === 'win32') bringRuntime(join(appOutDir, 'resources'), Arch[arch]);
  },
  fileAssociations,
  win: { target: 'nsis', files: files('win32'), extraResources: launcher('scanfold.cmd'), ...windowsSigning() },
  nsis: { oneClick: false, allowToChangeInstallationDirectory: true, include: 'build/installer.nsh' },
  // Signing needs CSC_LINK and CSC_KEY_PASSWORD; notarising, APPLE_ID, APPLE_APP_SPECIFIC_PASSWORD and APPLE_TEAM_ID.
  mac: {
    target: 'dmg',
    minimumSystemVersion: '13.0',
    category: 'public.app-category.graphics-design',
    hardenedRuntime: true,
    entitlements: 'build/entitlements.mac.plist',
    entitlementsInherit: 'build/entitlements.mac.plist',
    files: files('darwin'),
    extraResources: launcher('scanfold'),
  },
  linux: {
    target: ['AppImage', 'deb', 'tar.gz'],
    // `scanfold` is the command line.
    executableName: 'scanfold-app',
    syncDesktopName: true,
    category: 'Graphics',
    maintainer: 'The Scanfold authors',
    files: files('linux'),
    extraResources: launcher('scanfold'),
  },
  deb: { fpm: ['build/launchers/scanfold=/usr/bin/scanfold'] },
} satisfies Configuration;
