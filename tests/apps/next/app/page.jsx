"use client";

import { useActionState, useEffect } from "react";

import { changePassword, logIn, signDocument } from "./actions.js";

function Form({ action, children }) {
  const [outcome, send] = useActionState(action, "");
  return (
    <form action={send}>
      {children}
      <button type="submit">Send</button>
      <output>{outcome}</output>
    </form>
  );
}

export default function Page() {
  useEffect(() => {
    window.isHydrated = true;
  }, []);
  return (
    <main>
      <Form action={logIn}>
        <input type="password" name="password" />
      </Form>
      <Form action={changePassword}>
        <input type="password" name="current" />
        <input type="password" name="next" />
      </Form>
      <Form action={signDocument}>
        <input type="file" name="document" />
        <input type="password" name="confirmation" />
      </Form>
    </main>
  );
}
