"""What the tests of the studio share."""

import http.client
import json
from urllib.parse import urlsplit


class Client:
    """Talks to a studio as its page does."""

    def __init__(self, address, folder):
        self.address, self.folder = address, folder
        self.port, self.secret = urlsplit(address).port, urlsplit(address).fragment

    def send(self, method, path, body=None, **headers):
        """Return the response, with its body as `data`."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request(method, path, body, {k.replace("_", "-"): v for k, v in headers.items()})
        response = connection.getresponse()
        response.data = response.read()
        connection.close()
        return response

    def ask(self, action, /, status=200, **request):
        response = self.send("POST", f"/api/{action}", json.dumps(request), X_Secret=self.secret)
        assert response.status == status, response.data
        return json.loads(response.data)

    def refusal(self, action, /, **request):
        return self.ask(action, 400, **request)["diagnostics"][0]["message"]


def finished(studio, until=lambda state: False):
    """Return the state of the solving once it has ended, or has got as far as `until` asks."""
    state = studio.ask("progress")
    while state["running"] and not until(state):
        state = studio.ask("progress", revision=state["revision"])
    return state


def solve(studio, name, text, **how):
    studio.ask("start", order={"command": "run", "name": name, "text": text})
    return finished(studio, **how)
