{{- $name := include "steelyard.name" . }}
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "steelyard.metadata" (list . "coordinator" "coordinator") | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "steelyard.metadata" (list . "coordinator" "coordinator") | nindent 2 }}
rules:
  - apiGroups: [batch]
    resources: [jobs]
    verbs: [create, list, delete]
  - apiGroups: [""]
    resources: [podtemplates]
    resourceNames: [{{ $name }}-worker, {{ $name }}-calibrator, {{ $name }}-calibrator-gpu]
    verbs: [get]
  # To say why a job waits, or died.
  - apiGroups: [""]
    resources: [pods, events]
    verbs: [list]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  {{- include "steelyard.metadata" (list . "coordinator" "coordinator") | nindent 2 }}
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $name }}-coordinator }
subjects:
  - { kind: ServiceAccount, name: {{ $name }}-coordinator, namespace: {{ quote .Release.Namespace }} }
