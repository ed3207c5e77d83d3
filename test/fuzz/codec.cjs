// Inputs for the LZ4 codec, and the check that its kernel and its twin cannot be told apart.

/** Noise, runs and repeats, with lengths and distances on both sides of each threshold of the format. */
function bytesFor(random, most) {
  const bytes = new Uint8Array(random.oneIn(8) ? most : random.below(1 + Math.min(most, random.pick([20, 600, most]))));
  const alphabet = random.pick([2, 16, 256]);
  for (let at = 0; at < bytes.length; ) {
    const end = Math.min(bytes.length, at + 1 + random.below(random.pick([4, 20, 300, 1200])));
    const distance = at === 0 || random.oneIn(2) ? 0 : 1 + random.below(Math.min(at, random.pick([3, 20, at])));
    for (; at < end; at++) bytes[at] = distance === 0 ? random.below(alphabet) : bytes[at - distance];
  }
  return bytes;
}

function compressWith(codec, { Plain, Packed }, bytes, start = 0) {
  codec.bytes.set(bytes, Plain);
  return Buffer.from(codec.bytes.subarray(Packed, Packed + codec.compress(start, bytes.length)));
}

/** The dictionary and the expanded bytes, or `undefined` if the codec refuses. */
function expandWith(codec, { Plain, Packed }, packed, size, dictionary = []) {
  codec.bytes.fill(0xaa, Plain, Plain + size);
  codec.bytes.set(dictionary, Plain);
  codec.bytes.set(packed, Packed);
  if (!codec.expand(packed.length, dictionary.length, size)) return undefined;
  return Buffer.from(codec.bytes.subarray(Plain, Plain + size));
}

/** Throws unless both write the same bytes, get the input back, and treat damaged bytes alike. */
function checkCodecs(random, codecs, addresses) {
  const bytes = bytesFor(random, 1 << 16);
  const dictionary = bytes.subarray(0, random.oneIn(3) ? random.below(bytes.length + 1) : 0);
  const [packed, other] = codecs.map((codec) => compressWith(codec, addresses, bytes, dictionary.length));
  if (!packed.equals(other)) throw new Error('The codecs compress differently');
  const expandAll = (input, size) => codecs.map((codec) => expandWith(codec, addresses, input, size, dictionary));
  if (!expandAll(packed, bytes.length).every((result) => result?.equals(bytes))) {
    throw new Error('A codec does not give back what was compressed');
  }
  for (let round = 0; round < 4; round++) {
    const damaged = Buffer.from(packed.subarray(0, random.oneIn(4) ? random.below(packed.length) : undefined));
    damaged[random.below(packed.length)] = random.pick([0, 255, 0xf0, 0x0f, random.below(256)]);
    const [a, b] = expandAll(damaged, Math.max(dictionary.length, bytes.length - random.pick([0, 0, 0, 1])));
    if (a === undefined || b === undefined ? a !== b : !a.equals(b))
      throw new Error('The codecs treat damage differently');
  }
}

module.exports = { bytesFor, checkCodecs, compressWith, expandWith };
