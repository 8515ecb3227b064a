{{/* What coordinators, workers and calibrators share: the way to NATS, scratch space and probes. */}}

{{- define "steelyard.processEnv" -}}
- { name: STEELYARD_LOG_LEVEL, value: {{ .Values.logLevel }} }
- { name: STEELYARD_OPS_HOST, value: 0.0.0.0 }
- { name: STEELYARD_OPS_PORT, value: "7421" }
{{- $external := .Values.nats.external }}
{{- if $external.url }}
- { name: STEELYARD_NATS_URL, value: {{ quote $external.url }} }
{{- if eq $external.auth "token" }}
{{ include "steelyard.secretVariable" (list "STEELYARD_NATS_TOKEN" $external.secret "token") }}
{{- else if eq $external.auth "password" }}
- { name: STEELYARD_NATS_USER, value: {{ quote $external.user }} }
{{ include "steelyard.secretVariable" (list "STEELYARD_NATS_PASSWORD" $external.secret "password") }}
{{- else if eq $external.auth "creds" }}
- { name: STEELYARD_NATS_CREDS, value: /etc/steelyard/nats/creds }
{{- end }}
{{- if $external.caSecret }}
- { name: STEELYARD_NATS_CA, value: /etc/steelyard/nats/ca.crt }
{{- end }}
{{- if $external.clientCertSecret }}
- { name: STEELYARD_NATS_CERT, value: /etc/steelyard/nats/tls.crt }
- { name: STEELYARD_NATS_KEY, value: /etc/steelyard/nats/tls.key }
{{- end }}
{{- else }}
- name: STEELYARD_NATS_URL
  value: {{ ternary "tls" "nats" .Values.tls.enabled }}://{{ include "steelyard.name" . }}-nats.{{ include "steelyard.domain" . }}:4222
- { name: STEELYARD_NATS_USER, value: steelyard }
{{ include "steelyard.secretVariable" (list "STEELYARD_NATS_PASSWORD" (include "steelyard.authSecret" .) "nats-password") }}
{{- if .Values.tls.enabled }}
- { name: STEELYARD_NATS_CA, value: /etc/steelyard/nats/ca.crt }
{{- end }}
{{- end }}
{{- end -}}

{{/* Takes (list SECRET KEY…). Naming the keys keeps the rest of a Secret out of the pod. */}}
{{- define "steelyard.secretFiles" }}
- secret:
    name: {{ first . | quote }}
    items:
      {{- range rest . }}
      - { key: {{ . }}, path: {{ . }} }
      {{- end }}
{{- end -}}

{{- define "steelyard.natsFiles" -}}
{{- $external := .Values.nats.external -}}
{{- if $external.url -}}
{{- if eq $external.auth "creds" }}{{ include "steelyard.secretFiles" (list $external.secret "creds") }}{{ end -}}
{{- with $external.caSecret }}{{ include "steelyard.secretFiles" (list . "ca.crt") }}{{ end -}}
{{- with $external.clientCertSecret }}{{ include "steelyard.secretFiles" (list . "tls.crt" "tls.key") }}{{ end -}}
{{- else if .Values.tls.enabled -}}
{{ include "steelyard.secretFiles" (list (include "steelyard.tlsSecret" .) "ca.crt") }}
{{- end -}}
{{- end -}}

{{- define "steelyard.processVolumes" -}}
- { name: scratch, emptyDir: {} }
{{- with include "steelyard.natsFiles" . }}
- name: nats
  projected:
    sources:
      {{- trim . | nindent 6 }}
{{- end }}
{{- end -}}

{{- define "steelyard.processMounts" -}}
- { name: scratch, mountPath: /tmp }
{{- if include "steelyard.natsFiles" . }}
- { name: nats, mountPath: /etc/steelyard/nats, readOnly: true }
{{- end }}
{{- end -}}

{{- define "steelyard.readiness" -}}
readinessProbe:
  httpGet: { path: /readyz, port: ops }
  periodSeconds: 3
  timeoutSeconds: 3
{{- end -}}

{{- define "steelyard.liveness" -}}
livenessProbe:
  httpGet: { path: /healthz, port: ops }
  periodSeconds: 10
  timeoutSeconds: 5
  failureThreshold: 12
{{- end -}}

{{/* The pod of a worker or calibrator. Takes (dict root role values image), and `standing` for a Deployment's. */}}
{{- define "steelyard.batchPod" -}}
metadata:
  {{- include "steelyard.podMetadata" (list .root .role .values dict) | nindent 2 }}
spec:
  automountServiceAccountToken: false
  {{- include "steelyard.podSpec" (list .root .values) | nindent 2 }}
  containers:
    - name: {{ .role }}
      {{- include "steelyard.container" (list .root .image) | nindent 6 }}
      args: [{{ .role }}]
      env:
        {{- include "steelyard.processEnv" .root | nindent 8 }}
        {{- with .values.env }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      ports:
        - { name: ops, containerPort: 7421 }
      {{- include "steelyard.readiness" . | nindent 6 }}
      {{- if .standing }}
      {{- include "steelyard.liveness" . | nindent 6 }}
      {{- end }}
      resources:
        {{- toYaml .values.resources | nindent 8 }}
      volumeMounts:
        {{- include "steelyard.processMounts" .root | nindent 8 }}
  volumes:
    {{- include "steelyard.processVolumes" .root | nindent 4 }}
{{- end -}}
