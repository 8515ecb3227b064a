{{- /* An empty list of peers would let everyone in, so a rule without peers is left out. */}}
{{- define "steelyard.admit" -}}
{{- with first . }}
- from:
    {{- toYaml . | nindent 4 }}
  ports: [{ port: {{ last $ }} }]
{{- end }}
{{- end }}

{{- if .Values.networkPolicy.enabled }}
{{- $policy := .Values.networkPolicy }}
{{- $external := .Values.nats.external.url }}
{{- $release := list (dict "podSelector" (dict "matchLabels" (include "steelyard.selector" (list . "") | fromYaml))) }}
{{- $nats := list (dict "podSelector" (dict "matchLabels" (include "steelyard.selector" (list . "nats") | fromYaml))) }}
{{- /* Its egress is open, as a policy cannot name the Kubernetes API server. */}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "steelyard.metadata" (list . "coordinator" "coordinator") | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "steelyard.selector" (list . "coordinator") | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    {{- $test := dict "podSelector" (dict "matchLabels" (include "steelyard.selector" (list . "test") | fromYaml)) }}
    {{- include "steelyard.admit" (list (append $policy.clients $test) 7420) | indent 4 }}
    {{- include "steelyard.admit" (list $policy.monitors 7421) | indent 4 }}
{{- range $role := list "worker" "calibrator" }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "steelyard.metadata" (list $ $role $role) | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "steelyard.selector" (list $ $role) | nindent 6 }}
  policyTypes: [Ingress, Egress]
  {{- with include "steelyard.admit" (list $policy.monitors 7421) }}
  ingress:
    {{- indent 4 . }}
  {{- end }}
  egress:
    - ports: [{ port: 53, protocol: UDP }, { port: 53, protocol: TCP }]
    - ports:
        {{- range splitList "," $external }}
        - port: {{ regexFind ":[0-9]+$" . | trimPrefix ":" | default 4222 }}
        {{- end }}
      {{- with ternary $nats $policy.externalNats (empty $external) }}
      to:
        {{- toYaml . | nindent 8 }}
      {{- end }}
{{- end }}
{{- if not $external }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "steelyard.metadata" (list . "nats" "nats") | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "steelyard.selector" (list . "nats") | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    {{- include "steelyard.admit" (list $release 4222) | indent 4 }}
    {{- include "steelyard.admit" (list $nats 6222) | indent 4 }}
{{- end }}
{{- end }}
