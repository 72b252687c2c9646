"""All that the app asks of Walletgate."""

import json
import os
from urllib.error import HTTPError
from urllib.request import Request, urlopen

WALLETGATE = os.environ["WALLETGATE_URL"]


class Refusal(Exception):
    """Its text is fit to show."""


def ask(path, body=None, headers={}):
    data = body and json.dumps(body).encode()
    request = Request(f"{WALLETGATE}/auth{path}", data, {"Content-Type": "application/json", **headers})
    try:
        with urlopen(request, timeout=10) as reply:
            return json.load(reply)
    except HTTPError as refusal:
        raise Refusal(json.load(refusal)["error"]["message"]) from refusal
    except OSError as outage:
        raise Refusal("Wallets cannot be checked right now. Try again shortly.") from outage


def redeem(ticket):
    # The origin is a setting. One taken from the request would let another site's ticket in.
    return ask("/tickets/redeem", {"ticket": ticket, "origin": os.environ["ORIGIN"]})["account"]


def roles_of(account):
    key = os.environ["WALLETGATE_ADMIN_KEY"]
    return ask(f"/admin/accounts/{account}/roles", headers={"Authorization": f"Bearer {key}"})["roles"]
