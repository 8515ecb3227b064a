{{- $own := .Values.coordinator }}
{{- $settings := dict
  "HOST" "0.0.0.0"
  "REPLICAS" (int .Values.nats.replicas)
  "KEEP" (int $own.keepHours)
  "MAX_JOBS" (int $own.maxJobs)
  "MAX_UPLOAD" (int $own.maxUploadMiB)
  "LEASE" (int $own.leaseSeconds)
  "KUBERNETES" (include "steelyard.name" .)
  "MAX_WORKERS" (ternary 0 (int .Values.workers.max) (gt (int .Values.workers.standing) 0))
  "MAX_CALIBRATORS" (ternary 0 (int .Values.calibrators.max) (gt (int .Values.calibrators.standing) 0))
  "MAX_GPUS" (int .Values.gpu.max)
  "TASKS_PER_WORKER" (int .Values.workers.tasksEach)
  "RECORDS_PER_CALIBRATOR" (int .Values.calibrators.recordsEach)
  "MAX_POD_MEMORY" .Values.jobs.maxPodMemory
  "DEADLINE" (int .Values.jobs.deadlineHours) }}
{{- with .Values.jobs.queue }}
{{- $_ := set $settings "QUEUE" . }}
{{- end }}
{{- $restartOn := dict }}
{{- if .Values.tls.enabled }}
{{- $_ := merge $settings (dict "TLS_CERT" "/etc/steelyard/tls/tls.crt" "TLS_KEY" "/etc/steelyard/tls/tls.key") }}
{{- $_ := set $restartOn "checksum/tls-names" (include "steelyard.tlsNames" . | sha256sum) }}
{{- end }}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "steelyard.metadata" (list . "coordinator" "coordinator") | nindent 2 }}
spec:
  replicas: {{ int $own.replicas }}
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels:
      {{- include "steelyard.selector" (list . "coordinator") | nindent 6 }}
  template:
    metadata:
      {{- include "steelyard.podMetadata" (list . "coordinator" $own $restartOn) | nindent 6 }}
    spec:
      serviceAccountName: {{ include "steelyard.name" . }}-coordinator
      {{- include "steelyard.podSpec" (list . $own) | nindent 6 }}
      {{- include "steelyard.spread" (list . "coordinator") | nindent 6 }}
      containers:
        - name: coordinator
          {{- include "steelyard.container" (list . .Values.image) | nindent 10 }}
          args: [coordinator]
          env:
            {{- include "steelyard.processEnv" . | nindent 12 }}
            {{- include "steelyard.secretVariable" (list "STEELYARD_TOKEN" (include "steelyard.authSecret" .) "token") | nindent 12 }}
            {{- range $name, $value := $settings }}
            - { name: STEELYARD_{{ $name }}, value: {{ quote $value }} }
            {{- end }}
            {{- with $own.env }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          ports:
            - { name: grpc, containerPort: 7420 }
            - { name: ops, containerPort: 7421 }
          {{- include "steelyard.readiness" . | nindent 10 }}
          {{- include "steelyard.liveness" . | nindent 10 }}
          resources:
            {{- toYaml $own.resources | nindent 12 }}
          volumeMounts:
            {{- include "steelyard.processMounts" . | nindent 12 }}
            {{- if .Values.tls.enabled }}
            - { name: tls, mountPath: /etc/steelyard/tls, readOnly: true }
            {{- end }}
      volumes:
        {{- include "steelyard.processVolumes" . | nindent 8 }}
        {{- if .Values.tls.enabled }}
        - name: tls
          projected:
            sources:
              {{- include "steelyard.secretFiles" (list (include "steelyard.tlsSecret" .) "tls.crt" "tls.key") | trim | nindent 14 }}
        {{- end }}
