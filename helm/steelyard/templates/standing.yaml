{{- range $role, $values := dict "worker" .Values.workers "calibrator" .Values.calibrators }}
{{- if $values.standing }}
{{- /* The label keeps this Deployment's selector off the pods of Jobs. */}}
{{- $labelled := mergeOverwrite (deepCopy $values) (dict "podLabels" (dict "steelyard/standing" "true")) }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "steelyard.metadata" (list $ $role $role) | nindent 2 }}
spec:
  replicas: {{ int $values.standing }}
  selector:
    matchLabels:
      {{- include "steelyard.selector" (list $ $role) | nindent 6 }}
      steelyard/standing: "true"
  template:
    {{- include "steelyard.batchPod" (dict "root" $ "role" $role "values" $labelled "image" $.Values.image "standing" true) | nindent 4 }}
{{- end }}
{{- end }}
