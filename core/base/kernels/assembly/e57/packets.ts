// Collects each stream's bytes from the packets.

const DATA_PACKET: u8 = 1;
const PREFIX_BYTES: usize = 4;
const SLICES_AT: usize = 6;

/** As in core/formats/e57/routines.ts. */
@unmanaged
class Gathering {
  packet!: f64;
  skip!: f64;
  to!: f64;
  missing!: f64;
}

function takePacket(packet: usize, offset: f64, streams: usize, table: usize): void {
  let from = packet + SLICES_AT + 2 * streams;
  for (let stream: usize = 0; stream < streams; stream++) {
    const gathering = changetype<Gathering>(table + stream * offsetof<Gathering>());
    const slice = load<u16>(packet + 2 * stream, SLICES_AT);
    const count = min(f64(slice) - gathering.skip, gathering.missing);
    if (gathering.packet <= offset && count > 0) {
      memory.copy(usize(gathering.to), from + usize(gathering.skip), usize(count));
      gathering.skip = 0;
      gathering.to += count;
      gathering.missing -= count;
    }
    from += slice;
  }
}

export function takePackets(from: usize, bytes: usize, offset: f64, streams: usize, table: usize): usize {
  let done: usize = 0;
  while (done + PREFIX_BYTES <= bytes) {
    const packet = from + done;
    const length = usize(load<u16>(packet, 2)) + 1;
    if (done + length > bytes) break;
    if (load<u8>(packet) === DATA_PACKET && load<u16>(packet, 4) > 0)
      takePacket(packet, offset + f64(done), streams, table);
    done += length;
  }
  return done;
}
