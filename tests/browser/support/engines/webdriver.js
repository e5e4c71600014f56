// A session of W3C WebDriver, which Chromium and WebKit speak.

import { PATIENCE } from "../wait.js";

/** The commands by their names in Marionette, so that one table of names serves all engines. */
const ROUTES = {
  AcceptAlert: "POST alert/accept",
  Back: "POST back",
  CloseWindow: "DELETE window",
  DeleteAllCookies: "DELETE cookie",
  ElementClear: "POST element/{id}/clear",
  ElementClick: "POST element/{id}/click",
  ElementSendKeys: "POST element/{id}/value",
  ExecuteAsyncScript: "POST execute/async",
  GetCookies: "GET cookie",
  GetWindowHandle: "GET window",
  GetWindowHandles: "GET window/handles",
  Navigate: "POST url",
  NewWindow: "POST window/new",
  PerformActions: "POST actions",
  SetWindowRect: "POST window/rect",
  SwitchToWindow: "POST window",
  TakeScreenshot: "GET screenshot",
};

/** Resolves to a function that runs a command. */
export async function openSession(port, capabilities, timeToOpen = PATIENCE) {
  const request = async (method, path, parameters, timeout = PATIENCE + 5000) => {
    const body = method === "POST" ? JSON.stringify(parameters) : undefined;
    const signal = AbortSignal.timeout(Math.ceil(timeout));
    const response = await fetch(`http://127.0.0.1:${port}/session${path}`, { method, body, signal });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${value.error}: ${value.message}`);
    return value;
  };
  const { sessionId } = await request("POST", "", { capabilities: { alwaysMatch: capabilities } }, timeToOpen);
  return (command, parameters = {}) => {
    const [method, path] = (ROUTES[command] ?? command).split(" ");
    return request(method, `/${sessionId}/${path.replace("{id}", parameters.id)}`, parameters);
  };
}
