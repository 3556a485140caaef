// The demo's stand-in for a wallet. It asks the server to sign, which only the demo's server does.

const { chainId, practiceAccount, practiceToken } = document.body.dataset;

async function post(fields) {
  const headers = { "X-Triobol-Token": practiceToken };
  const reply = await fetch("/practice-wallet", { method: "POST", headers, body: new URLSearchParams(fields) });
  if (reply.status === 403) throw new Error("The demo was restarted. Reload the page.");
  const { result, error } = await reply.json();
  if (error) throw new Error(error);
  return result;
}

const methods = {
  eth_requestAccounts: () => [practiceAccount],
  eth_chainId: () => chainId,
  personal_sign: (text) => post({ text }),
  eth_sendTransaction: ({ data, value }) => post({ data, value }),
  // The server answers a transaction only once it has succeeded.
  eth_getTransactionReceipt: () => ({ status: "0x1" }),
};

export const practiceWallet = {
  info: { name: "Test account", rdns: "practice" },
  provider: { request: async ({ method, params }) => methods[method](...params) },
};
