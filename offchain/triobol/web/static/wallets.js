// Her wallet: an EIP-1193 provider, found by EIP-6963. The server learns only its address.

import { hexOf, secretOf } from "./ballots.js";
import { refresh } from "./live.js";
import { Problem, button, say } from "./notices.js";
import { practiceWallet } from "./practice.js";

const { chainId, chainName, cookie, practiceToken } = document.body.dataset;
const page = document.getElementById("page");
const announced = new Map();
const watched = new WeakSet();

// The browser's storage only spares her a question or two, so it may be empty or forbidden.
function stored(key, value) {
  try {
    return value === undefined ? localStorage.getItem(key) : localStorage.setItem(key, value);
  } catch {
    return null;
  }
}

let wallet = practiceToken ? practiceWallet : null;

window.addEventListener("eip6963:announceProvider", ({ detail }) => {
  announced.set(detail.info.uuid, detail);
  if (!wallet && page.dataset.juror && detail.info.rdns === stored("wallet")) use(detail);
});
window.dispatchEvent(new Event("eip6963:requestProvider"));

function use(chosen) {
  wallet = chosen;
  stored("wallet", chosen.info.rdns);
  if (watched.has(chosen.provider)) return;
  watched.add(chosen.provider);
  chosen.provider.on?.("accountsChanged", ([account]) => wallet === chosen && showAs(account));
}

async function showAs(account = "") {
  document.cookie = `${cookie}=${account}; path=/; samesite=lax; max-age=${account ? 365 * 86_400 : 0}`;
  const isOwnPage = [`/jurors/${page.dataset.juror}`, "/jurors/"].includes(location.pathname);
  if (isOwnPage) history.replaceState(null, "", `/jurors/${account}`);
  await refresh();
  if (isOwnPage) history.replaceState(null, "", `/jurors/${page.dataset.juror}`);
}

function choose(wallets) {
  const dialog = document.getElementById("wallets");
  return new Promise((resolve) => {
    const option = (label, result, className) => button(label, () => (resolve(result), dialog.close()), className);
    const options = wallets.map((each) => {
      const element = option(each.info.name, each);
      if (each.info.icon?.startsWith("data:image/")) {
        element.prepend(Object.assign(new Image(24, 24), { src: each.info.icon, alt: "" }));
      }
      return element;
    });
    if (page.dataset.juror) options.push(option("Disconnect", "disconnect", "link"));
    dialog.querySelector(".wallets").replaceChildren(...options, option("Cancel", null, "link"));
    dialog.onclose = () => resolve(null);
    dialog.showModal();
  });
}

// Resolves to whether she connected. She is asked which wallet if there are several, or `always`.
export async function connect(always = false) {
  const wallets = [...announced.values()];
  if (!wallets.length && window.ethereum) {
    wallets.push({ info: { name: "Browser wallet", rdns: "injected" }, provider: window.ethereum });
  }
  if (!wallets.length && !(always && page.dataset.juror)) {
    throw new Problem("This browser has no wallet. Install one and reload, or use `triobol juror` in a terminal.");
  }
  const chosen = always || wallets.length > 1 ? await choose(wallets) : wallets[0];
  if (chosen === "disconnect") {
    wallet = null;
    await showAs();
  }
  if (!chosen?.provider) return false;
  const [account] = await chosen.provider.request({ method: "eth_requestAccounts" });
  use(chosen);
  await showAs(account);
  return true;
}

const ask = (method, ...params) => wallet.provider.request({ method, params });

async function switchNetwork() {
  try {
    await ask("wallet_switchEthereumChain", { chainId: `0x${BigInt(chainId).toString(16)}` });
    say(`Your wallet is on ${chainName}. Try again.`, "good");
  } catch (error) {
    const way = error?.code === 4902 ? "does not know that network. Add" : "did not switch. Choose";
    say(`Your wallet ${way} ${chainName} in its settings, then try again.`, "bad");
  }
}

// Makes sure that the wallet holds this account, and is on the court's chain.
export async function prepare(account) {
  if (!wallet && !(await connect())) throw new Problem("No wallet is connected, so nothing was sent.");
  const accounts = await ask("eth_requestAccounts");
  if (!accounts.some((each) => each.toLowerCase() === account.toLowerCase())) {
    await showAs(accounts[0]);
    throw new Problem(`Your wallet is on another account. Switch it to ${account} to go on.`);
  }
  const actual = BigInt(await ask("eth_chainId"));
  if (actual !== BigInt(chainId)) {
    const sentence = `Your wallet is on chain ${actual}, and this court is on ${chainName}.`;
    throw new Problem(sentence, ["Switch network", switchNetwork]);
  }
}

export async function secretFor(account, text) {
  const signature = await ask("personal_sign", `0x${hexOf(new TextEncoder().encode(text))}`, account);
  if (!/^0x[0-9a-f]{130}$/i.test(signature)) throw unfit();
  return secretOf(signature);
}

const steadyKey = (account) => `steady ${wallet.info.rdns} ${account}`;

export const isKnownSteady = (account) => wallet === practiceWallet || stored(steadyKey(account)) === "yes";

// A vote is found again from a second signature of the same text, so the two must be equal.
export async function checkSteady(account, text, secret) {
  say("Sign the same text once more. This checks, just once, that your wallet can reveal a vote.", "busy");
  if (secret !== (await secretFor(account, text))) throw unfit();
  stored(steadyKey(account), "yes");
}

const unfit = () =>
  new Problem(
    "This wallet does not sign a text in the same plain way each time, so it could never reveal a vote. " +
      "Nothing was sent. Use an ordinary account, not a smart or shared one.",
  );

// The wallet refuses the transaction if its network has changed since `prepare`.
export const send = (call) => ask("eth_sendTransaction", { ...call, chainId: `0x${BigInt(chainId).toString(16)}` });

export const receiptOf = (hash) => ask("eth_getTransactionReceipt", hash);
