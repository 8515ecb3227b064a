{{- if not .Values.auth.existingSecret }}
{{- $kept := (lookup "v1" "Secret" .Release.Namespace (include "steelyard.authSecret" .)).data | default dict }}
---
apiVersion: v1
kind: Secret
metadata:
  {{- include "steelyard.metadata" (list . "auth" "") | nindent 2 }}
data:
  {{- range list "token" "nats-password" "nats-route-password" }}
  {{ . }}: {{ get $kept . | default (randAlphaNum 40 | b64enc) | quote }}
  {{- end }}
{{- end }}

{{- if and .Values.tls.enabled (not .Values.tls.existingSecret) }}
{{- $data := (lookup "v1" "Secret" .Release.Namespace (include "steelyard.tlsSecret" .)).data | default dict }}
{{- $names := include "steelyard.tlsNames" . }}
{{- if not (hasKey $data "ca.key") }}
{{- /* With the same name as its certificate, in any case, that would be taken as self-signed. */}}
{{- $authority := genCA "Steelyard authority" 3650 }}
{{- $data = dict "ca.crt" (b64enc $authority.Cert) "ca.key" (b64enc $authority.Key) }}
{{- end }}
{{- /* New names get a new certificate from the same authority, so clients and running pods go on trusting it. */}}
{{- if ne (get $data "names") (b64enc $names) }}
{{- $authority := buildCustomCert (get $data "ca.crt") (get $data "ca.key") }}
{{- $signed := genSignedCert (include "steelyard.name" .) (list "127.0.0.1") (splitList "," $names | concat) 3650 $authority }}
{{- $data = mergeOverwrite $data (dict "tls.crt" (b64enc $signed.Cert) "tls.key" (b64enc $signed.Key) "names" (b64enc $names)) }}
{{- end }}
---
apiVersion: v1
kind: Secret
type: kubernetes.io/tls
metadata:
  {{- include "steelyard.metadata" (list . "tls" "") | nindent 2 }}
data:
  {{- toYaml $data | nindent 2 }}
{{- end }}
