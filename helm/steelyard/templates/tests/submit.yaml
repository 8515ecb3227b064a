{{- /* `helm test` takes a small job all the way through, and downloads its run. */}}
apiVersion: v1
kind: Pod
metadata:
  {{- include "steelyard.metadata" (list . "test" "test") | nindent 2 }}
  annotations:
    helm.sh/hook: test
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
spec:
  restartPolicy: Never
  automountServiceAccountToken: false
  {{- include "steelyard.podSpec" (list . .Values.coordinator) | nindent 2 }}
  containers:
    - name: submit
      {{- include "steelyard.container" (list . .Values.image) | nindent 6 }}
      args:
        - submit
        - /opt/steelyard/jobs/north-carolina/job.yaml
        - --server={{ include "steelyard.name" . }}.{{ include "steelyard.domain" . }}:{{ int .Values.coordinator.service.port }}
        {{- if .Values.tls.enabled }}
        - --tls-ca=/etc/steelyard/tls/ca.crt
        {{- end }}
        - --wait
        - --out=/tmp/run
      env:
        {{- include "steelyard.secretVariable" (list "STEELYARD_TOKEN" (include "steelyard.authSecret" .) "token") | nindent 8 }}
      resources:
        requests: { cpu: 100m, memory: 256Mi }
        limits: { memory: 1Gi }
      volumeMounts:
        - { name: scratch, mountPath: /tmp }
        {{- if .Values.tls.enabled }}
        - { name: tls, mountPath: /etc/steelyard/tls, readOnly: true }
        {{- end }}
  volumes:
    - { name: scratch, emptyDir: {} }
    {{- if .Values.tls.enabled }}
    - name: tls
      projected:
        sources:
          {{- include "steelyard.secretFiles" (list (include "steelyard.tlsSecret" .) "ca.crt") | trim | nindent 10 }}
    {{- end }}
