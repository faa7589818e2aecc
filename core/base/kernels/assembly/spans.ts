// Moves values between a sequence and an image. A span is four int32: where it starts in the sequence, where in the
// image, its length, and its step in the image, all counted in values.

function move<T>(spans: usize, count: usize, sequence: usize, image: usize, toImage: bool): void {
  for (const end = spans + 16 * count; spans < end; spans += 16) {
    let inSequence = sequence + load<u32>(spans) * sizeof<T>();
    let inImage = image + load<u32>(spans, 4) * sizeof<T>();
    const bytes = load<u32>(spans, 8) * sizeof<T>();
    const step = load<u32>(spans, 12) * sizeof<T>();
    const stop = inSequence + bytes;
    if (step === sizeof<T>() && bytes >= 64) {
      memory.copy(toImage ? inImage : inSequence, toImage ? inSequence : inImage, bytes);
    } else if (toImage) {
      for (; inSequence < stop; inSequence += sizeof<T>(), inImage += step) store<T>(inImage, load<T>(inSequence));
    } else {
      for (; inSequence < stop; inSequence += sizeof<T>(), inImage += step) store<T>(inSequence, load<T>(inImage));
    }
  }
}

export function moveSpans(spans: usize, count: usize, sequence: usize, image: usize, size: usize, toImage: bool): void {
  if (size === 1) move<u8>(spans, count, sequence, image, toImage);
  else if (size === 2) move<u16>(spans, count, sequence, image, toImage);
  else if (size === 4) move<u32>(spans, count, sequence, image, toImage);
  else move<u64>(spans, count, sequence, image, toImage);
}
