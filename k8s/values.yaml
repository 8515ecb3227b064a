# The values that `npm run manifests` renders the chart with, to make steelyard.yaml.
# A generated secret cannot be committed, so secrets.sh makes these.
auth:
  existingSecret: steelyard-auth
tls:
  existingSecret: steelyard-tls
