// The form login of Tomcat's examples. Tomcat has no page that changes a password.

import assert from "node:assert/strict";
import { cpSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";

import { freePort } from "../browser/support/processes.js";
import { answers } from "../browser/support/servers.js";
import { openAsVisitor, submit, tool, UPLOAD, waitForPage } from "./support/steps.js";
import { FOLDER, PASSWORDS, startServer, testApplication } from "./support/suite.js";

const PROTECTED = "/examples/jsp/security/protected/index.jsp";

const port = await freePort();
const settings = path.join(FOLDER, "conf");
cpSync(tool("apps-debian/usr/share/tomcat10/etc"), settings, { recursive: true });
cpSync(path.join(import.meta.dirname, "tomcat"), settings, { recursive: true });
const user = `<user username="ada" password="${PASSWORDS.right.replaceAll("&", "&amp;")}" roles="tomcat"/>`;
writeFileSync(path.join(settings, "tomcat-users.xml"), `<tomcat-users>${user}</tomcat-users>`);
// Java starts sooner without its optimising compiler.
const env = {
  CATALINA_BASE: FOLDER,
  CATALINA_TMPDIR: FOLDER,
  CATALINA_OPTS: `-Dhttp.port=${port} -XX:TieredStopAtLevel=1`,
};
const isReady = () => answers(`http://127.0.0.1:${port}${PROTECTED}`);
await startServer("/usr/share/tomcat10/bin/catalina.sh", ["run"], { env }, isReady);

const flows = {
  // Without a cookie yet, the form's action has the session in its path: j_security_check;jsessionid=...
  async "a wrong login"(browser, address, { wrong }) {
    await openAsVisitor(browser, address + PROTECTED);
    await submit(browser, { j_username: "ada", j_password: wrong }, "Invalid user name and/or password");
  },

  async "the right login"(browser, address, { right }) {
    await browser.click("a", "again");
    await waitForPage(browser, "Password:");
    await submit(browser, { j_username: "ada", j_password: right }, "You are logged in as remote user ada");
  },

  async "an upload"(browser, address) {
    await browser.open(`${address}/examples/servlets/nonblocking/bytecounter.html`);
    await browser.upload("[name=source]", UPLOAD);
    await browser.click("[type=submit]");
    await browser.waitForText("Total bytes written");
    const [, received] = (await browser.text()).match(/\[(\d+)\]/);
    assert.ok(Number(received) > statSync(UPLOAD).size, `only ${received} bytes arrived`);
  },
};

testApplication({ port, flows, rules: 'presets = ["java-ee"]', learnsIn: "firefox" });
