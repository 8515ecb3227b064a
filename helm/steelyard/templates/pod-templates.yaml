{{- /* The coordinator makes its Jobs from these. Each owns the Jobs made from it, so uninstalling removes them. */}}
{{- $templates := dict
  "worker" (dict "role" "worker" "values" .Values.workers "image" .Values.image)
  "calibrator" (dict "role" "calibrator" "values" .Values.calibrators "image" .Values.image) }}
{{- if .Values.gpu.max }}
{{- $gpu := mergeOverwrite (deepCopy .Values.gpu) (dict "resources" (dict "limits" (dict .Values.gpu.resourceName "1"))) }}
{{- $_ := set $templates "calibrator-gpu" (dict "role" "calibrator" "values" $gpu "image" $gpu.image) }}
{{- end }}
{{- range $suffix, $pod := $templates }}
---
apiVersion: v1
kind: PodTemplate
metadata:
  {{- include "steelyard.metadata" (list $ $suffix $pod.role) | nindent 2 }}
template:
  {{- include "steelyard.batchPod" (set $pod "root" $) | nindent 2 }}
{{- end }}
