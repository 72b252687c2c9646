# Starts Walletgate and the app side by side. Ctrl-C stops both.
set -e
python3 -c 'import flask' 2>/dev/null || { echo 'This example needs Flask: pip install flask' >&2; exit 1; }
: "${PORT:=3000}" "${AUTH_PORT:=3001}"

ALLOWED_ORIGINS=http://localhost:$PORT PORT=$AUTH_PORT node ../../dist/bin/walletgate.js serve &
trap "kill $! 2>/dev/null" EXIT
trap exit INT TERM

WALLETGATE_URL=http://localhost:$AUTH_PORT python3 -m flask run --host localhost --port "$PORT"
