// Today's package works with the first release's program.
import { expect, test } from "vitest";
import * as actions from "../src/index.js";
import { deployFirstRelease } from "./support/deploy.js";
import { A, B, inAnHour, useNode } from "./support/node.js";
import { newScene } from "./support/scene.js";

const node = useNode();

test("a key is granted, checked, listed and revoked in every way on the first release", async () => {
  const { wallet, keyClient, expiry, ...scene } = await newScene(node);
  const contractAddress = await deployFirstRelease(node);
  const key = { ...scene.key, contractAddress };
  const grant = { ...key, permissions: [A, B], expiry };
  const deadline = inAnHour();
  const relay = async (send, signing) => send(wallet, { ...(await signing), contractAddress });
  const signedLogin = () =>
    relay(actions.loginWithSignature, actions.signLogin(wallet, { ...grant, deadline }));
  const signedLogout = () =>
    relay(actions.revokeKeyWithSignature, actions.signRevocation(keyClient, { ...key, deadline }));
  const several = { contractAddress, sessionKeyAddresses: [key.sessionKeyAddress] };

  for (const [logIn, logOut] of [
    [() => actions.login(wallet, grant), () => actions.revoke(wallet, key)],
    [
      () => actions.loginAndFund(wallet, { ...grant, value: 10n ** 16n }),
      () => actions.renounce(keyClient, key),
    ],
    [signedLogin, signedLogout],
    [signedLogin, () => actions.revokeKeys(wallet, several)],
  ]) {
    await node.mined(logIn());
    expect(await actions.getAuthorization(node.reader, key)).toMatchObject({
      permissions: [A, B],
      expiry,
    });
    expect((await actions.listSessionKeys(node.reader, key)).keys).toMatchObject([{ valid: true }]);
    await node.mined(logOut());
    expect(await actions.isAuthorized(node.reader, { ...key, permission: A })).toBe(false);
  }
});
