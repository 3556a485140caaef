"""Headless Chromium, with a test wallet that announces itself by EIP-6963.

Each screen is checked at one size and in one theme. With TRIOBOL_SCREENSHOTS set to a folder, it is
checked at both sizes and in both themes, and its pictures are kept there.
"""

import os
import secrets
import shutil
from itertools import product
from pathlib import Path

import pytest
from eth_account import Account
from eth_account.messages import encode_defunct
from playwright.sync_api import expect

from tests.conftest import ROOT

AXE = ROOT / "node_modules" / "axe-core" / "axe.min.js"
SIZES = {"phone": {"width": 375, "height": 740}, "desktop": {"width": 1280, "height": 860}}
VIEWS = [*product(SIZES, ("light", "dark"))]
SIGNING = ("personal_sign", "eth_sendTransaction")
ANNOUNCE = """
const provider = {
  async request({ method, params = [] }) {
    const { result, error } = await askWallet(method, params);
    if (error) throw error;
    return result;
  },
};
addEventListener("eip6963:requestProvider", () => {
  const info = { uuid: "1", name: "Test wallet", rdns: "test.wallet", icon: "" };
  dispatchEvent(new CustomEvent("eip6963:announceProvider", { detail: { info, provider } }));
});
"""

expect.set_options(timeout=30_000)


def launch_chromium(playwright):
    program = shutil.which("chromium") or shutil.which("google-chrome")
    if program is None or not AXE.exists():
        pytest.skip("Chromium or axe-core is not installed")
    only_loopback = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    return playwright.chromium.launch(executable_path=program, args=[only_loopback])


class Wallet:
    """One of anvil's accounts. It can be made to decline, to sign at random, or to change chain."""

    def __init__(self, anvil, who):
        self.who, self.address = who, anvil.signers[who].address
        self.chain_id = anvil.rpc("eth_chainId")
        self.declines = self.is_unsteady = False
        self.signatures, self.sent = [], []
        self._anvil = anvil

    def answer(self, method, params):
        if method in SIGNING and self.declines:
            return {"error": {"code": 4001, "message": "User rejected the request."}}
        return {"result": self._result(method, params)}

    def _result(self, method, params):
        match method:
            case "eth_requestAccounts":
                return [self.address.lower()]
            case "eth_chainId":
                return self.chain_id
            case "wallet_switchEthereumChain":
                self.chain_id = params[0]["chainId"]
                return None
            case "personal_sign":
                message = encode_defunct(hexstr=params[0])
                signed = Account.sign_message(message, self._anvil.keys[self.who]).signature
                # Odd accounts end a signature with 0 or 1, as some hardware wallets do.
                signed = signed[:64] + bytes([signed[64] - 27 * (self.who % 2)])
                self.signatures.append(
                    (secrets.token_bytes(65) if self.is_unsteady else signed).hex()
                )
                return f"0x{self.signatures[-1]}"
            case "eth_sendTransaction":
                self.sent.append(params[0])
        return self._anvil.rpc(method, *params)


class Tab:
    """A browser of its own, which remembers nothing of any other."""

    def __init__(self, browser, url, wallet=None, **options):
        self.url, self.wallet = url, wallet
        self.requests, self.errors = [], []
        settings = {"timezone_id": "Asia/Tokyo", "locale": "en-GB", "viewport": SIZES["desktop"]}
        self.page = page = browser.new_context(**settings | options).new_page()
        page.on("request", lambda request: self.requests.append(request))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("dialog", lambda dialog: self.errors.append(dialog.message))
        page.on("console", lambda line: "Policy" in line.text and self.errors.append(line.text))
        if wallet:
            page.expose_function("askWallet", wallet.answer)
            page.add_init_script(ANNOUNCE)

    def go(self, path):
        self.page.goto(self.url + path.lstrip("/"))
        return self

    def connect(self):
        self.press("Connect wallet")
        self.sees(self.wallet.address[-4:], ".account")
        return self

    def press(self, label, then=None):
        self.page.get_by_role("button", name=label, exact=True).click()
        if then:
            self.sees(then, "#message")

    def follow(self, label):
        self.page.get_by_role("link", name=label).first.click()
        self.page.wait_for_load_state()

    def choose(self, title):
        self.page.get_by_role("radio", name=title).check()

    def sees(self, text, where="main"):
        expect(self.page.locator(where)).to_contain_text(text, use_inner_text=True)

    def inspect(self, name):
        """The screen must fit its window, and axe-core must find nothing at all."""
        page, folder = self.page, os.environ.get("TRIOBOL_SCREENSHOTS")
        if not page.evaluate("'axe' in window"):
            page.evaluate(AXE.read_text())
        for size, theme in VIEWS if folder else [VIEWS[len(name) % len(VIEWS)]]:
            page.set_viewport_size(SIZES[size])
            page.emulate_media(color_scheme=theme)
            if folder:
                page.screenshot(path=Path(folder, f"{name}-{size}-{theme}.png"), full_page=True)
            found = page.evaluate("axe.run({resultTypes: ['violations']}).then(r => r.violations)")
            assert [(each["id"], each["nodes"][0]["html"]) for each in found] == []
            assert page.evaluate("document.documentElement.scrollWidth") <= SIZES[size]["width"]
        page.set_viewport_size(SIZES["desktop"])

    def close(self):
        assert self.errors == []
        assert [each.url for each in self.requests if not each.url.startswith(self.url)] == []
        self.page.context.close()
