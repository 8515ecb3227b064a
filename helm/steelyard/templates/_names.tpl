{{/* At most 30 characters, which leaves room in a pod's host name for a job's id, role and index. */}}
{{- define "steelyard.name" -}}
{{- $own := ternary .Release.Name (printf "%s-steelyard" .Release.Name) (contains "steelyard" .Release.Name) -}}
{{- $name := .Values.fullnameOverride | default $own | replace "." "-" -}}
{{- if gt (len $name) 30 -}}
{{ trunc 23 $name | trimSuffix "-" }}-{{ sha256sum $name | trunc 6 }}
{{- else -}}
{{ $name }}
{{- end -}}
{{- end -}}

{{/* What follows a Service's name in DNS. */}}
{{- define "steelyard.domain" -}}
{{ .Release.Namespace }}.svc.{{ .Values.clusterDomain }}
{{- end -}}

{{- define "steelyard.authSecret" -}}
{{ .Values.auth.existingSecret | default (printf "%s-auth" (include "steelyard.name" .)) }}
{{- end -}}

{{- define "steelyard.tlsSecret" -}}
{{ .Values.tls.existingSecret | default (printf "%s-tls" (include "steelyard.name" .)) }}
{{- end -}}

{{/* The DNS names on the generated certificate. localhost is for a forwarded port. */}}
{{- define "steelyard.tlsNames" -}}
{{- $name := include "steelyard.name" . -}}
{{- $domain := include "steelyard.domain" . -}}
{{- $short := printf "%s.%s" $name .Release.Namespace -}}
{{- $api := list "localhost" $name $short (printf "%s.svc" $short) (printf "%s.%s" $name $domain) -}}
{{- $nats := list (printf "%s-nats.%s" $name $domain) (printf "*.%s-nats-peers.%s" $name $domain) -}}
{{ concat $api $nats .Values.tls.extraNames | join "," }}
{{- end -}}

{{/* Takes (list $ COMPONENT). Without a component, it selects the whole release. */}}
{{- define "steelyard.selector" -}}
app.kubernetes.io/name: steelyard
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
{{- with last . }}
app.kubernetes.io/component: {{ . }}
{{- end }}
{{- end -}}

{{/* Takes (list $ SUFFIX COMPONENT). */}}
{{- define "steelyard.metadata" -}}
{{- $root := first . -}}
name: {{ include "steelyard.name" $root }}{{ with index . 1 }}-{{ . }}{{ end }}
namespace: {{ $root.Release.Namespace | quote }}
labels:
  {{- include "steelyard.selector" (list $root (last .)) | nindent 2 }}
  app.kubernetes.io/version: {{ $root.Chart.AppVersion | quote }}
{{- end -}}
