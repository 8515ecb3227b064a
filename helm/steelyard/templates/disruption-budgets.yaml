{{- range $component := ternary (list "coordinator") (list "coordinator" "nats") (not (empty .Values.nats.external.url)) }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "steelyard.metadata" (list $ $component $component) | nindent 2 }}
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "steelyard.selector" (list $ $component) | nindent 6 }}
{{- end }}
