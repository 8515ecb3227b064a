{{- if not .Values.nats.external.url }}
{{- $nats := .Values.nats }}
{{- $name := printf "%s-nats" (include "steelyard.name" .) }}
{{- $secret := include "steelyard.authSecret" . }}
{{- $clustered := gt (int $nats.replicas) 1 }}
{{- with lookup "v1" "ConfigMap" .Release.Namespace $name }}
{{- if ne (contains "cluster {" (get .data "nats.conf")) $clustered }}
{{- fail "nats.replicas cannot be changed: a lone server and a cluster do not read each other's streams. Install a second release, and let this one's jobs end." }}
{{- end }}
{{- end }}
{{- $restartOn := dict "checksum/config" (include "steelyard.natsConfig" . | sha256sum) }}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "steelyard.metadata" (list . "nats" "nats") | nindent 2 }}
spec:
  replicas: {{ int $nats.replicas }}
  serviceName: {{ $name }}-peers
  podManagementPolicy: Parallel
  persistentVolumeClaimRetentionPolicy:
    whenDeleted: {{ ternary "Retain" "Delete" $nats.storage.keep }}
  selector:
    matchLabels:
      {{- include "steelyard.selector" (list . "nats") | nindent 6 }}
  template:
    metadata:
      {{- include "steelyard.podMetadata" (list . "nats" $nats $restartOn) | nindent 6 }}
    spec:
      automountServiceAccountToken: false
      {{- include "steelyard.podSpec" (list . $nats) | nindent 6 }}
      {{- include "steelyard.spread" (list . "nats") | nindent 6 }}
      containers:
        - name: nats
          {{- include "steelyard.container" (list . $nats.image) | nindent 10 }}
          args: [--config, /etc/nats/config/nats.conf]
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef: { fieldPath: metadata.name }
            {{- include "steelyard.secretVariable" (list "RAW_PASSWORD" $secret "nats-password") | nindent 12 }}
            # NATS parses a variable as configuration, so without quotes 1e5abc would be a broken number.
            - { name: SERVER_NAME, value: "'$(POD_NAME)'" }
            - { name: PASSWORD, value: "'$(RAW_PASSWORD)'" }
            {{- if $clustered }}
            {{- include "steelyard.secretVariable" (list "RAW_ROUTE_PASSWORD" $secret "nats-route-password") | nindent 12 }}
            - { name: ROUTE_PASSWORD, value: "'$(RAW_ROUTE_PASSWORD)'" }
            {{- $routes := list }}
            {{- range until (int $nats.replicas) }}
            {{- $routes = append $routes (printf "'nats://route:$(RAW_ROUTE_PASSWORD)@%s-%d.%s-peers.%s:6222'" $name . $name (include "steelyard.domain" $)) }}
            {{- end }}
            - { name: ROUTES, value: "[{{ join ", " $routes }}]" }
            {{- end }}
            {{- with $nats.env }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          ports:
            - { name: client, containerPort: 4222 }
            - { name: route, containerPort: 6222 }
            - { name: monitor, containerPort: 8222 }
          # Passes once every stream has caught up, which paces a rolling restart.
          startupProbe:
            httpGet: { path: /healthz, port: monitor }
            periodSeconds: 3
            timeoutSeconds: 5
            failureThreshold: 300
          readinessProbe:
            httpGet: { path: "/healthz?js-server-only=true", port: monitor }
            timeoutSeconds: 5
          livenessProbe:
            httpGet: { path: "/healthz?js-enabled-only=true", port: monitor }
            periodSeconds: 30
            timeoutSeconds: 5
          resources:
            {{- toYaml $nats.resources | nindent 12 }}
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: config, mountPath: /etc/nats/config, readOnly: true }
            {{- if .Values.tls.enabled }}
            - { name: tls, mountPath: /etc/nats/tls, readOnly: true }
            {{- end }}
      volumes:
        - name: config
          configMap: { name: {{ $name }} }
        {{- if .Values.tls.enabled }}
        - name: tls
          projected:
            sources:
              {{- include "steelyard.secretFiles" (list (include "steelyard.tlsSecret" .) "tls.crt" "tls.key" "ca.crt") | trim | nindent 14 }}
        {{- end }}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        {{- with $nats.storage.className }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests: { storage: {{ $nats.storage.size }} }
{{- end }}
