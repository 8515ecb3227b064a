{{- if not .Values.nats.external.url }}
apiVersion: v1
kind: Service
metadata:
  {{- include "steelyard.metadata" (list . "nats" "nats") | nindent 2 }}
spec:
  selector:
    {{- include "steelyard.selector" (list . "nats") | nindent 4 }}
  ports:
    - { name: client, port: 4222, targetPort: client }
---
apiVersion: v1
kind: Service
metadata:
  {{- include "steelyard.metadata" (list . "nats-peers" "nats") | nindent 2 }}
spec:
  clusterIP: None
  # Replicas become ready only after they have found each other.
  publishNotReadyAddresses: true
  selector:
    {{- include "steelyard.selector" (list . "nats") | nindent 4 }}
  ports:
    - { name: route, port: 6222, targetPort: route }
{{- end }}
