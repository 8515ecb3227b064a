#!/bin/sh
# Makes the two Secrets that steelyard.yaml refers to. One that exists is left as it is.
set -eu
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

missing() {
  found=$(kubectl -n steelyard get secret "$1" --ignore-not-found -o name) || exit
  [ -z "$found" ]
}

if missing steelyard-auth; then
  for key in token nats-password; do
    printf %s "$(openssl rand -hex 20)" >"$work/$key"
  done
  kubectl -n steelyard create secret generic steelyard-auth --from-file="$work/token" --from-file="$work/nats-password"
fi

if missing steelyard-tls; then
  domain=steelyard.svc.cluster.local
  # The certificate is its own authority.
  openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 3650 -subj /CN=steelyard \
    -addext "subjectAltName=IP:127.0.0.1,DNS:localhost,DNS:steelyard.$domain,DNS:steelyard-nats.$domain" \
    -keyout "$work/tls.key" -out "$work/tls.crt"
  kubectl -n steelyard create secret generic steelyard-tls \
    --from-file="$work/tls.key" --from-file="$work/tls.crt" --from-file=ca.crt="$work/tls.crt"
fi
