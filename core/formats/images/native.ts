import type * as Native from '@napi-rs/image';
import { ScanfoldError } from '../../base/errors.ts';

/** The library that encodes JPEG and decodes photos. Its own message for a failed load blames npm, whatever the cause. */
export async function loadImageLibrary(): Promise<typeof Native> {
  try {
    return await import('@napi-rs/image');
  } catch {
    const { platform, arch } = process;
    const remedy =
      platform === 'win32'
        ? `install Microsoft's Visual C++ Redistributable for ${arch}, which has VCRUNTIME140.dll, or install Scanfold again`
        : `install Scanfold again, with its optional packages for ${platform} ${arch}`;
    throw new ScanfoldError('unsupported', `the library for JPEG and photos did not load; ${remedy}`);
  }
}
