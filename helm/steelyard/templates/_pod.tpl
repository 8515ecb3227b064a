{{/* A pod's metadata. Takes (list $ COMPONENT VALUES ANNOTATIONS). */}}
{{- define "steelyard.podMetadata" -}}
{{- $values := index . 2 -}}
labels:
  {{- merge (include "steelyard.selector" (slice . 0 2) | fromYaml) ($values.podLabels | default dict) | toYaml | nindent 2 }}
{{- with merge (last .) ($values.podAnnotations | default dict) }}
annotations:
  {{- toYaml . | nindent 2 }}
{{- end }}
{{- end -}}

{{/* What every pod's spec has, to pass the `restricted` level. Takes (list $ VALUES). */}}
{{- define "steelyard.podSpec" -}}
{{- $root := first . -}}
# A Service named steelyard would otherwise set STEELYARD_PORT, which is one of the coordinator's settings.
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  seccompProfile: { type: RuntimeDefault }
  {{- range $key, $id := $root.Values.identity }}
  {{- if $id }}
  {{ $key }}: {{ int64 $id }}
  {{- end }}
  {{- end }}
{{- with $root.Values.imagePullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
{{- range $key, $value := pick (last .) "nodeSelector" "tolerations" "affinity" "priorityClassName" "runtimeClassName" }}
{{- if $value }}
{{ dict $key $value | toYaml }}
{{- end }}
{{- end }}
{{- end -}}

{{/* Keeps replicas on different nodes where it can. Takes (list $ COMPONENT). */}}
{{- define "steelyard.spread" -}}
topologySpreadConstraints:
  - maxSkew: 1
    topologyKey: kubernetes.io/hostname
    whenUnsatisfiable: ScheduleAnyway
    labelSelector:
      matchLabels:
        {{- include "steelyard.selector" . | nindent 8 }}
{{- end -}}

{{/* What every container has. Takes (list $ IMAGE). */}}
{{- define "steelyard.container" -}}
{{- $image := last . -}}
image: {{ printf "%s:%s" $image.repository ($image.tag | default (first .).Chart.AppVersion) | quote }}
imagePullPolicy: {{ $image.pullPolicy }}
terminationMessagePolicy: FallbackToLogsOnError
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: { drop: [ALL] }
{{- end -}}

{{/* Takes (list NAME SECRET KEY). */}}
{{- define "steelyard.secretVariable" -}}
- name: {{ first . }}
  valueFrom:
    secretKeyRef: { name: {{ index . 1 | quote }}, key: {{ last . }} }
{{- end -}}
