{{- if not .Values.nats.external.url }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "steelyard.metadata" (list . "nats" "nats") | nindent 2 }}
data:
  nats.conf: |
    {{- include "steelyard.natsConfig" . | nindent 4 }}
{{- end }}
