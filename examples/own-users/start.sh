# Starts Walletgate, gives the app an admin key for asking about roles, and starts the app. Ctrl-C stops both.
set -e
python3 -c 'import flask' 2>/dev/null || { echo 'This example needs Flask: pip install flask' >&2; exit 1; }
export PORT="${PORT:-3000}" DATA="${DATA:-data}"
export ORIGIN=http://localhost:$PORT WALLETGATE_URL=http://localhost:${AUTH_PORT:=3001} DATABASE_URL=$DATA/walletgate.db
walletgate=../../dist/bin/walletgate.js

mkdir -p -m 700 "$DATA"
[ -s "$DATA/admin-key" ] || node $walletgate admin-keys create 'Reading club' | tail -n 1 >"$DATA/admin-key"
ALLOWED_ORIGINS=$ORIGIN PORT=$AUTH_PORT node $walletgate serve &
trap "kill $! 2>/dev/null" EXIT
trap exit INT TERM

WALLETGATE_ADMIN_KEY=$(cat "$DATA/admin-key") python3 -m flask run --host localhost --port "$PORT"
