// Hidden votes, made exactly as triobol/court/commitments.py makes them, so that either side can
// reveal what the other committed. Nothing in this file is sent to the server or stored.

import { keccak256 } from "./keccak.js";

export const hexOf = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
export const word = (value) => BigInt(value).toString(16).padStart(64, "0");

const hash = (hex) => hexOf(keccak256(Uint8Array.from(hex.match(/../g), (pair) => parseInt(pair, 16))));

// Wallets write a signature's last byte as 0 or 1, or as 27 or 28.
export function secretOf(signature) {
  const recovery = 27 + (parseInt(signature.slice(130), 16) % 27);
  return hash(signature.slice(2, 130) + recovery.toString(16));
}

// `order.subject` is the chain, the court, the dispute, the hearing and the juror.
export function castBallot(order, secret, vote) {
  const salt = hash(secret + word(vote));
  return { vote, salt, commitment: hash([...order.subject, vote].map(word).join("") + salt) };
}

// The ballot behind the commitment on chain, of which the court stores only the start.
export function recoverBallot(order, secret) {
  for (let vote = 0; vote <= order.choices; vote++) {
    const ballot = castBallot(order, secret, vote);
    if (`0x${ballot.commitment}`.startsWith(order.stored)) return ballot;
  }
  return null;
}
