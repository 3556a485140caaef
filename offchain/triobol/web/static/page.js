// What the buttons do. Each carries an order from triobol/web/orders.py.

import { castBallot, recoverBallot, word } from "./ballots.js";
import { refresh } from "./live.js";
import { Problem, say } from "./notices.js";
import * as wallet from "./wallets.js";

const DECLINED = 4001;
const ALREADY_ASKING = -32002;
const OFFLINE = [4900, 4901];
const MINING_SECONDS = 180;
const TEST_TEXT = "Triobol checks that this wallet signs a text in the same way twice. This grants nothing.";

const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
const titleOf = (vote) => document.querySelector(`[data-title-of="${vote}"]`).textContent;

function parseEther(text) {
  // A comma before exactly three digits could mark thousands, so it is not guessed at.
  const [, whole, fraction = ""] = /^(?![1-9]\d{0,2},\d{3}$)(\d*)(?:[.,](\d{0,18}))?$/.exec(text.trim()) ?? [];
  if (!whole && !fraction) throw new Problem("Write the amount in ether, such as 0.5.");
  return BigInt(whole + fraction.padEnd(18, "0"));
}

const formatEther = (wei) => `${wei / 10n ** 18n}.${String(wei % 10n ** 18n).padStart(18, "0")}`.replace(/\.?0*$/, "");

// Signing takes time, so the chain is read once more: a vote must not land in a later hearing.
async function transact(button, call, doing, done) {
  if ((await refresh()) && !button.isConnected) {
    throw new Problem("The dispute or your account has changed meanwhile, so nothing was sent.");
  }
  say(`${doing}: confirm the transaction in your wallet.`, "busy");
  const hash = await wallet.send(call);
  say(`${doing}: waiting for the chain.`, "busy");
  for (const start = Date.now(); Date.now() - start < 1000 * MINING_SECONDS; await pause(1)) {
    const receipt = await wallet.receiptOf(hash).catch(() => null);
    if (!receipt) continue;
    await refresh();
    if (Number(receipt.status) !== 1) {
      throw new Problem("The chain refused the transaction, and only gas was spent. See what is still due here.");
    }
    if (!button.isConnected) document.getElementById("content").focus({ preventScroll: true });
    return say(done, "good");
  }
  throw new Problem("The transaction is not mined yet. Speed it up in your wallet: this page shows when it counts.");
}

function signSecret(order, purpose) {
  say(`Sign the text in your wallet to ${purpose}. Signing is free.`, "busy");
  return wallet.secretFor(order.call.from, order.secretText);
}

async function findBallot(order) {
  const ballot = recoverBallot(order, await signSecret(order, "find your hidden vote"));
  if (ballot) return ballot;
  throw new Problem(
    "This wallet's signature does not open your commitment. Reveal with the wallet or program that made it.",
  );
}

const actions = {
  connect: () => wallet.connect().then(() => say(null)),
  "choose-wallet": () => wallet.connect(true).then(() => say(null)),

  async send(button, { call }) {
    await wallet.prepare(call.from);
    await transact(button, call, button.dataset.doing, button.dataset.done);
  },

  async stake(button, { call }) {
    const field = document.getElementById("amount");
    const [wei, least, most] = [parseEther(field.value), BigInt(field.dataset.least), BigInt(field.dataset.most)];
    if (wei < least) throw new Problem(`Stake at least ${formatEther(least)} ether.`);
    if (wei >= most) throw new Problem(`Your wallet holds ${formatEther(most)} ether, and also needs some for gas.`);
    await wallet.prepare(call.from);
    if (!wallet.isKnownSteady(call.from)) {
      say("Before you risk a stake, sign a test text in your wallet. Signing is free.", "busy");
      await wallet.checkSteady(call.from, TEST_TEXT, await wallet.secretFor(call.from, TEST_TEXT));
    }
    const payment = { ...call, value: `0x${wei.toString(16)}` };
    await transact(button, payment, "Staking", `You staked ${formatEther(wei)} ether.`);
    field.value = ""; // So that a second press does not stake it all again.
  },

  async commit(button, order) {
    const chosen = document.querySelector("input[name=vote]:checked");
    if (!chosen) {
      document.querySelector("input[name=vote]").focus();
      throw new Problem("Choose an answer first.");
    }
    const { call } = order;
    await wallet.prepare(call.from);
    const secret = await signSecret(order, "hide your vote");
    if (!wallet.isKnownSteady(call.from)) await wallet.checkSteady(call.from, order.secretText, secret);
    const { vote, commitment } = castBallot(order, secret, Number(chosen.value));
    const done = `Your vote, “${titleOf(vote)}”, is committed. It counts only once you reveal it.`;
    await transact(button, { ...call, data: call.data + commitment }, "Committing", done);
  },

  async recall(button, order) {
    await wallet.prepare(order.call.from);
    const { vote } = await findBallot(order);
    say(`Your hidden vote is “${titleOf(vote)}”.`, "good");
    document.querySelector(`input[name=vote][value="${vote}"]`)?.click();
  },

  async reveal(button, order) {
    const { call } = order;
    await wallet.prepare(call.from);
    const { vote, salt } = await findBallot(order);
    const done = `Your vote, “${titleOf(vote)}”, is revealed.`;
    await transact(button, { ...call, data: call.data + word(vote) + salt }, "Revealing", done);
  },
};

function explain(error, retry) {
  if (error instanceof Problem) return [error.message, error.wayOn];
  const again = ["Try again", retry];
  if (error?.code === DECLINED) return ["You declined in your wallet, so nothing was sent.", again];
  if (error?.code === ALREADY_ASKING) return ["Your wallet is already asking you something. Answer that first.", again];
  if (OFFLINE.includes(error?.code)) return ["Your wallet cannot reach its node. Check its network settings.", again];
  return [`That did not work. Your wallet says: ${String(error?.message ?? error).slice(0, 300)}`, again];
}

async function act(button) {
  const { classList } = document.body;
  if (classList.contains("busy")) return;
  classList.add("busy");
  try {
    await actions[button.dataset.action](button, JSON.parse(button.dataset.order ?? "null"));
  } catch (error) {
    const [sentence, wayOn] = explain(error, () => act(button));
    say(sentence, "bad", wayOn);
  } finally {
    classList.remove("busy");
  }
}

document.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-action]");
  if (button) act(button);
});
document.addEventListener("keydown", ({ key, target }) => {
  if (key === "Enter" && target.id === "amount") act(document.getElementById("stake"));
});
