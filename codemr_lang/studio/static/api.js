// The one way to the studio's server.

// The secret leaves the address bar, so that a picture of the screen does not show it.
if (location.hash) sessionStorage.setItem("secret", location.hash.slice(1));
history.replaceState(null, "", location.pathname);

/** Return an action's answer. A refusal is thrown as an Error whose message is for the user. */
export async function ask(name, body = {}) {
  const response = await fetch(`/api/${name}`, {
    method: "POST",
    headers: { "X-Secret": sessionStorage.getItem("secret") ?? "" },
    body: JSON.stringify(body),
  });
  if (response.ok) return response.json();
  const { diagnostics } = await response.json();
  throw new Error(diagnostics.map(({ message, hint }) => `${message} ${hint}`.trim()).join("\n"));
}
