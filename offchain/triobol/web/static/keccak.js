// Keccak-256, as Ethereum uses it. A vote must be hashed in the browser: asking the server or the
// wallet's node would show it to them. Web Crypto has no Keccak, and a library would need a Node
// build or a CDN. The tests hold this to published vectors, and to Python's for every length.
// The steps are those of FIPS 202, section 3, but for the first padding byte.

const RATE = 136;
const ROUNDS = 24;

const rotate = (lane, by) => BigInt.asUintN(64, (lane << by) | (lane >> (64n - by)));

function permute(lanes) {
  const at = (x, y) => (x % 5) + 5 * (y % 5);
  let register = 1;
  for (let round = 0; round < ROUNDS; round++) {
    // Theta
    const parity = [0, 1, 2, 3, 4].map((x) => [0, 1, 2, 3, 4].reduce((p, y) => p ^ lanes[at(x, y)], 0n));
    lanes = lanes.map((lane, i) => lane ^ parity[(i + 4) % 5] ^ rotate(parity[(i + 1) % 5], 1n));
    // Rho and pi
    const moved = [...lanes];
    for (let step = 1, x = 1, y = 0; step <= 24; step++, [x, y] = [y, (2 * x + 3 * y) % 5]) {
      moved[at(y, 2 * x + 3 * y)] = rotate(lanes[at(x, y)], BigInt(((step * (step + 1)) / 2) % 64));
    }
    // Chi
    lanes = moved.map((lane, i) => {
      const y = Math.floor(i / 5);
      return lane ^ (~moved[at(i + 1, y)] & moved[at(i + 2, y)]);
    });
    // Iota, whose constants come from a shift register
    for (let bit = 0; bit < 7; bit++) {
      if (register & 1) lanes[0] ^= 1n << BigInt(2 ** bit - 1);
      register = (register << 1) ^ (register & 0x80 ? 0x171 : 0);
    }
  }
  return lanes;
}

export function keccak256(bytes) {
  const padded = new Uint8Array(RATE * (Math.floor(bytes.length / RATE) + 1));
  padded.set(bytes);
  padded[bytes.length] ^= 0x01;
  padded[padded.length - 1] ^= 0x80;

  const input = new DataView(padded.buffer);
  let lanes = Array(25).fill(0n);
  for (let start = 0; start < padded.length; start += RATE) {
    for (let i = 0; i < RATE / 8; i++) lanes[i] ^= input.getBigUint64(start + 8 * i, true);
    lanes = permute(lanes);
  }
  const digest = new DataView(new ArrayBuffer(32));
  for (let i = 0; i < 4; i++) digest.setBigUint64(8 * i, lanes[i], true);
  return new Uint8Array(digest.buffer);
}
