#!/bin/sh
# Installs the npm packages if they are missing or older than the lock file, then bundles Simmer.
set -eu
cd "$(dirname "$0")/.."
if [ ! -e node_modules/.package-lock.json ] || [ package-lock.json -nt node_modules/.package-lock.json ]; then
  # The `prepare` script runs this too. It must not start itself, nor inherit the flags of the npm that started it.
  npm ci --include=dev --ignore-scripts --global=false --dry-run=false >&2
fi
npm run --silent build
