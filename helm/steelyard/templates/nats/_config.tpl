{{- define "steelyard.natsTls" -}}
tls {
  cert_file: /etc/nats/tls/tls.crt
  key_file: /etc/nats/tls/tls.key
  ca_file: /etc/nats/tls/ca.crt
  timeout: 10
}
{{- end -}}

{{- define "steelyard.natsConfig" -}}
{{- $nats := .Values.nats -}}
server_name: $SERVER_NAME
port: 4222
http_port: 8222
authorization { user: steelyard, password: $PASSWORD, timeout: 10 }
{{- if .Values.tls.enabled }}
{{ include "steelyard.natsTls" . }}
{{- end }}
jetstream {
  store_dir: /data
  max_file_store: {{ $nats.storage.size }}
  sync_interval: {{ quote $nats.syncInterval }}
}
{{- if gt (int $nats.replicas) 1 }}
cluster {
  name: steelyard
  port: 6222
  # Clients come through the Service, whose name is on the certificate.
  no_advertise: true
  authorization { user: route, password: $ROUTE_PASSWORD, timeout: 10 }
  routes: $ROUTES
  {{- if .Values.tls.enabled }}
  {{- include "steelyard.natsTls" . | nindent 2 }}
  {{- end }}
}
{{- end }}
{{- end -}}
