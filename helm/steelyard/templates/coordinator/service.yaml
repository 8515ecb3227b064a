{{- $service := .Values.coordinator.service }}
apiVersion: v1
kind: Service
metadata:
  {{- include "steelyard.metadata" (list . "" "coordinator") | nindent 2 }}
  {{- with $service.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ $service.type }}
  selector:
    {{- include "steelyard.selector" (list . "coordinator") | nindent 4 }}
  ports:
    - { name: grpc, port: {{ int $service.port }}, targetPort: grpc }
