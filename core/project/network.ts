import { realpathSync, statfsSync } from 'node:fs';

/** NFS, SMB, CIFS, SMB2, FUSE, 9P, AFS, Ceph, Lustre, GPFS and VirtualBox's shared folders. */
const REMOTE_LINUX_FILE_SYSTEMS = [
  0x6969, 0x517b, 0xff534d42, 0xfe534d42, 0x65735546, 0x01021997, 0x5346414f, 0x00c36400, 0x0bd00bd0, 0x47504653,
  0x786f4256,
];

/** Whether a folder may lie on a network drive. In doubt it does: the price is only speed. */
export function mayBeRemote(folder: string): boolean {
  try {
    // The real path of a mapped drive letter is its UNC path.
    if (process.platform === 'win32') return realpathSync.native(folder).startsWith('\\\\');
    const { type } = statfsSync(folder);
    if (process.platform === 'linux') return REMOTE_LINUX_FILE_SYSTEMS.includes(type >>> 0);
    // macOS numbers its file systems as it loads them, so only the start-up disk's is known to be local.
    return type !== statfsSync('/').type;
  } catch {
    return true;
  }
}
