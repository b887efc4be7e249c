// The steps of the wallet, of its key, and of a relay that sends what they have signed.
import { expect } from "vitest";
import * as registry from "../../src/index.js";
import { attempt } from "./outcomes.js";
import { MANNERS, type Manner } from "./wallet.js";
import { HOUR, PERMISSIONS, type World } from "./world.js";

const QUIET = { onWarning() {} };

export function writeSteps(world: World) {
  const { random, model, keys, address, browserWallet } = world;
  /** Messages that are signed. One that has been sent stays, and may be sent again. */
  const messages = [];
  const manners = Object.keys(MANNERS) as Manner[];
  let prompts = random.below(manners.length);

  /** Half an hour off the clock's steps, so that no answer hangs on a second. */
  const later = async () => (await world.time()) + HOUR * BigInt(random.below(2)) + HOUR / 2n;
  const some = () => {
    const chosen = 1 + random.below(2 ** PERMISSIONS.length - 1);
    return PERMISSIONS.filter((_, i) => chosen & (1 << i));
  };
  const grant = async () => ({
    sessionKeyAddress: random.pick(keys),
    permissions: some(),
    expiry: await later(),
  });
  const hashOf = async (result) => [(await result).receipt.transactionHash];

  /** The wallet, in a script or in a browser. There it goes through its manners in turn. */
  function wallet() {
    if (random.chance(0.55)) return world.script;
    browserWallet.manners = [manners[prompts++ % manners.length]];
    return world.browser;
  }

  async function nonceAt(block: number, { sessionKeyAddress, permissions }) {
    const key = { address, sessionKeyAddress, blockNumber: BigInt(block) };
    const nonces = await registry.getNonces(world.node.reader, key);
    return permissions ? nonces.loginNonce : nonces.revocationNonce;
  }

  async function keep(client, signing) {
    const signed = await signing;
    const nonce = BigInt(signed.toJSON().nonce);
    const knowable = await Promise.all(world.knowable(client).map((at) => nonceAt(at, signed)));
    expect(knowable, "the nonce that was signed").toContain(nonce);
    messages.push({ signed, nonce, isByKey: client === world.keyClient });
  }

  function expectExpiry(key, permissions, expiry) {
    for (const one of permissions) expect(model.expiryAt(model.head, key, one)).toBe(expiry);
  }

  const steps = {
    async login() {
      const [client, options] = [wallet(), await grant()];
      const send = () => hashOf(registry.loginSync(client, { ...options, ...QUIET }));
      if (!(await attempt(world, { client, send }))) return;
      expectExpiry(options.sessionKeyAddress, options.permissions, options.expiry);
    },
    async revoke() {
      const [client, sessionKeyAddress] = [wallet(), random.pick(keys)];
      const permissions = random.pick([some(), undefined]);
      const send = () => hashOf(registry.revokeSync(client, { sessionKeyAddress, permissions }));
      if (!(await attempt(world, { client, send }))) return;
      expectExpiry(sessionKeyAddress, permissions ?? PERMISSIONS, 0n);
    },
    async revokeAll() {
      const client = wallet();
      if (random.chance(0.5)) browserWallet.manners.unshift("speeds up");
      if (!(await attempt(world, { client, send: () => registry.revokeAll(client) }))) return;
      for (const key of keys) expectExpiry(key, PERMISSIONS, 0n);
      for (const { signed, nonce } of messages.filter(({ signed }) => signed.permissions)) {
        expect(await nonceAt(model.head, signed), "a signed login is still good").not.toBe(nonce);
      }
      world.count("revocations of all");
    },
    async signLogin() {
      const options = { ...(await grant()), deadline: await later(), ...QUIET };
      await keep(world.script, registry.signLogin(world.script, options));
    },
    async signRevocation() {
      const client = random.pick([world.script, world.keyClient]);
      const sessionKeyAddress = client === world.script ? random.pick(keys) : keys[0];
      const options = { address, sessionKeyAddress, deadline: await later() };
      await keep(client, registry.signRevocation(client, options));
    },
    async relay() {
      if (messages.length === 0 || random.chance(0.5)) {
        await random.pick([steps.signLogin, steps.signRevocation])();
      }
      const { signed, nonce, isByKey } = random.pick(messages.slice(-2));
      const { sessionKeyAddress: key, permissions, expiry = 0n, deadline } = signed;
      const [client, now] = [world.relay, await world.time()];
      const action = permissions ? registry.loginWithSignature : registry.revokeKeyWithSignature;
      const succeeded = await attempt(world, {
        client,
        send: async () =>
          hashOf(registry.waitForEffect(client, { hash: await action(client, signed) })),
        async refusalAt(block) {
          if (deadline < now) return "SignatureExpired";
          if (permissions && expiry < now) return "SessionKeyExpired";
          if (nonce !== (await nonceAt(block, signed))) return "InvalidSignature";
          if (isByKey && model.heldAt(block, key).length === 0) return "NothingToRenounce";
        },
      });
      if (!succeeded) return;
      expectExpiry(key, permissions ?? PERMISSIONS, expiry);
      world.count("signed messages sent");
    },
  };
  return steps;
}
