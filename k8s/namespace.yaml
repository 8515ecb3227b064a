apiVersion: v1
kind: Namespace
metadata:
  name: steelyard
  labels:
    pod-security.kubernetes.io/enforce: restricted
