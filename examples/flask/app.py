"""A private note for each visitor. The page is static, and Walletgate says who is asking."""

import json
import os
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from flask import Flask, abort, make_response, redirect, request

WALLETGATE = os.environ["WALLETGATE_URL"]

app = Flask(__name__)
app.config["MAX_CONTENT_LENGTH"] = 16_000
notes = {}


def require_user():
    """Gives the visitor's X-Auth-* headers, or ends the request with Walletgate's refusal."""
    # With the cookie alone, a form on another site would pass for the visitor.
    names = ["Cookie", "Authorization", "Origin", "Sec-Fetch-Site"]
    headers = {name: request.headers[name] for name in names if name in request.headers}
    headers["X-Forwarded-Method"] = request.method
    try:
        with urlopen(Request(f"{WALLETGATE}/auth/check", headers=headers), timeout=10) as reply:
            return reply.headers
    except HTTPError as refusal:
        abort(make_response(json.load(refusal), refusal.code))
    except OSError:
        abort(make_response({"error": {"message": "Sign-in is down. Try again shortly."}}, 503))


@app.route("/note", methods=["GET", "POST"])
def note():
    user = require_user()
    if request.method == "POST":
        notes[user["X-Auth-User"]] = request.form["text"]
    reply = {"address": user["X-Auth-Address"], "text": notes.get(user["X-Auth-User"], "")}
    return reply, {"Cache-Control": "no-store"}


@app.get("/")
def home():
    return app.send_static_file("index.html")


@app.get("/button.js")
def button():
    """Keeps Walletgate's address out of the static page."""
    return redirect(f"{WALLETGATE}/button.js")
