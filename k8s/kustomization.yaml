# Steelyard without Helm, in the namespace `steelyard`:
#
#   kubectl apply -k k8s && sh k8s/secrets.sh
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - namespace.yaml
  - steelyard.yaml
# Put your registry in front of newName.
images:
  - { name: steelyard, newName: steelyard }
