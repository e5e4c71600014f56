// Under a Content-Security-Policy the login works, and the page may do exactly what it could do before.

import assert from "node:assert/strict";

import { FORM } from "../support/stage.js";

const PROBES = `<script>window.inline = true</script><script nonce="abc123">window.nonced = true</script>
  <script src="/own.js"></script>${FORM}`;

export function policy(test) {
  for (const [policy, allowed] of [
    ["default-src 'none'", []],
    ["default-src 'self'", ["own", "fetch"]],
    ["default-src 'unsafe-inline'", ["inline", "nonced"]],
    ["script-src 'self' 'unsafe-inline'; connect-src 'none'", ["inline", "nonced", "own"]],
    ["script-src 'nonce-abc123' 'unsafe-inline'", ["nonced", "fetch"]],
    ["script-src 'nonce-abc123' 'strict-dynamic'; base-uri 'none'", ["nonced", "fetch"]],
    [`script-src 'strict-dynamic' 'sha256-${"A".repeat(43)}=' 'self'`, ["fetch"]],
    ["script-src 'self'; script-src-elem 'none'", ["fetch"]],
    ["script-src 'nonce-abc123', script-src 'nonce-other' 'strict-dynamic'", ["fetch"]],
    ["default-src 'none'; require-trusted-types-for 'script'; form-action 'self'", []],
  ]) {
    for (const place of policy.includes(",") ? ["a header"] : ["a header", "a meta tag"]) {
      test(`${policy}, in ${place}`, async (scene) => {
        const { browser } = scene;
        scene.serve("/own.js", "window.own = true", { "content-type": "text/javascript" });
        if (place === "a header") await scene.open(PROBES, { "content-security-policy": policy });
        else
          await scene.open(
            `<meta http-equiv=Content-Security-Policy content="${policy.replaceAll("'", "&#39;")}">${PROBES}`,
          );

        const ran = await browser.evaluate(async () => [
          ...["inline", "nonced", "own"].filter((name) => window[name]),
          ...(await fetch("/own.js").then(
            () => ["fetch"],
            () => [],
          )),
        ]);
        assert.deepEqual(ran, allowed);
        await scene.submit();
        await scene.receivedForm();
      });
    }
  }
}
