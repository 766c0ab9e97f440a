#!/bin/sh
# Installs the npm packages if they are missing or older than the lock file, then bundles Simmer.
set -eu
cd "$(dirname "$0")/.."
if [ ! -e node_modules/.package-lock.json ] || [ package-lock.json -nt node_modules/.package-lock.json ]; then
  npm ci --include=dev
fi
npm run --silent build
