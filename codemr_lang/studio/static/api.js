// The one way to the studio's server.

// The secret leaves the address bar, so that a picture of the screen does not show it.
if (location.hash) sessionStorage.setItem("secret", location.hash.slice(1));
history.replaceState(null, "", location.pathname);
// A new start's address, pasted into this tab, may differ in the secret alone.
addEventListener("hashchange", () => location.reload());

const GONE = "The studio does not answer. Start `msn studio` again.";
const wellFormed = (_, value) => (typeof value === "string" ? value.toWellFormed() : value);

/** Return an action's answer. A refusal is thrown as an Error whose message is for the user. */
export async function ask(name, body = {}) {
  const response = await fetch(`/api/${name}`, {
    method: "POST",
    headers: { "X-Secret": sessionStorage.getItem("secret") ?? "" },
    body: JSON.stringify(body, wellFormed),
  }).catch(() => {
    throw new Error(GONE);
  });
  if (response.ok) return response.json();
  const { diagnostics } = await response.json();
  throw new Error(diagnostics.map(({ message, hint }) => `${message} ${hint}`.trim()).join("\n"));
}
