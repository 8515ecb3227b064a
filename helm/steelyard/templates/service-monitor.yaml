{{- if .Values.serviceMonitor.enabled }}
{{- /* Apart from the API's Service, which may face the world. It finds every pod with a port named ops. */}}
apiVersion: v1
kind: Service
metadata:
  {{- include "steelyard.metadata" (list . "metrics" "metrics") | nindent 2 }}
spec:
  clusterIP: None
  selector:
    {{- include "steelyard.selector" (list . "") | nindent 4 }}
  ports:
    - { name: ops, port: 7421, targetPort: ops }
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- $metadata := include "steelyard.metadata" (list . "" "metrics") | fromYaml }}
  {{- merge $metadata (dict "labels" .Values.serviceMonitor.labels) | toYaml | nindent 2 }}
spec:
  selector:
    matchLabels:
      {{- include "steelyard.selector" (list . "metrics") | nindent 6 }}
  podTargetLabels: [app.kubernetes.io/component]
  endpoints:
    - { port: ops, path: /metrics, interval: {{ .Values.serviceMonitor.interval }} }
{{- end }}
