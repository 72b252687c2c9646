"""An app with its own passwords and sessions, whose users can link a wallet and log in with it."""

import os
import secrets
import sqlite3
from contextlib import closing

from flask import Flask, flash, redirect, render_template, request, session
from werkzeug.security import check_password_hash, generate_password_hash

from wallets import WALLETGATE, Refusal, redeem, roles_of

app = Flask(__name__)
app.secret_key = os.environ.get("SECRET_KEY") or secrets.token_hex()
app.config["SESSION_COOKIE_SAMESITE"] = "Lax"
app.jinja_env.autoescape = True


def query(sql, *values):
    """Gives the first row, if there is one."""
    with closing(sqlite3.connect(os.path.join(os.environ["DATA"], "club.db"))) as database, database:
        database.row_factory = sqlite3.Row
        return database.execute(sql, values).fetchone()


query("create table if not exists users (name text primary key, password_hash text not null, account text unique)")


@app.before_request
def check_form():
    """The app's own CSRF protection. Without it, another site could post its ticket and link its wallet to a visitor."""
    token = session.setdefault("csrf", secrets.token_hex())
    if request.method == "POST" and not secrets.compare_digest(request.form.get("csrf", "").encode(), token.encode()):
        raise Refusal("That page was out of date. Try again.")


@app.errorhandler(Refusal)
def explain(refusal):
    flash(str(refusal))
    session["typed_name"] = request.form.get("name", "")[:50]
    return redirect("/")


def log_in(name):
    session.clear()
    session["name"] = name
    return redirect("/")


@app.get("/")
def home():
    user = query("select name, account from users where name = ?", session.get("name"))
    roles = None
    try:
        roles = user and user["account"] and roles_of(user["account"])
    except Refusal as refusal:
        flash(str(refusal))
    typed_name = session.pop("typed_name", "")
    page = render_template("home.jinja", walletgate=WALLETGATE, user=user, roles=roles, typed_name=typed_name)
    return page, {"Cache-Control": "no-store"}


@app.post("/register")
def register():
    name = request.form["name"]
    try:
        query("insert into users values (?, ?, null)", name, generate_password_hash(request.form["password"]))
    except sqlite3.IntegrityError:
        raise Refusal("That name is taken.") from None
    return log_in(name)


@app.post("/login")
def log_in_by_password():
    user = query("select * from users where name = ?", request.form["name"])
    if not user or not check_password_hash(user["password_hash"], request.form["password"]):
        raise Refusal("The name or the password is wrong.")
    return log_in(user["name"])


@app.post("/wallet")
def link_wallet():
    if "name" not in session:
        raise Refusal("Log in first.")
    account = redeem(request.form["walletgate_ticket"])
    try:
        query("update users set account = ? where name = ?", account, session["name"])
    except sqlite3.IntegrityError:
        raise Refusal("That wallet is linked to another member.") from None
    return redirect("/")


@app.post("/login/wallet")
def log_in_by_wallet():
    user = query("select name from users where account = ?", redeem(request.form["walletgate_ticket"]))
    if not user:
        raise Refusal("No member has that wallet. Log in with your password, and link it.")
    return log_in(user["name"])


@app.post("/wallet/unlink")
def unlink_wallet():
    query("update users set account = null where name = ?", session.get("name"))
    return redirect("/")


@app.post("/logout")
def log_out():
    session.clear()
    return redirect("/")
