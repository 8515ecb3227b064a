# Rendered from helm/steelyard by `npm run manifests`. Change the chart, or patch this with kustomize.
---
# Source: steelyard/templates/network-policies.yaml
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: steelyard-coordinator
  namespace: 'steelyard'
  labels:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: coordinator
    app.kubernetes.io/version: '0.1.0'
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: steelyard
      app.kubernetes.io/instance: 'steelyard'
      app.kubernetes.io/component: coordinator
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector: {}
        - podSelector:
            matchLabels:
              app.kubernetes.io/component: test
              app.kubernetes.io/instance: steelyard
              app.kubernetes.io/name: steelyard
      ports: [{ port: 7420 }]
    - from:
        - podSelector: {}
      ports: [{ port: 7421 }]

---
# Source: steelyard/templates/network-policies.yaml
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: steelyard-worker
  namespace: 'steelyard'
  labels:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: worker
    app.kubernetes.io/version: '0.1.0'
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: steelyard
      app.kubernetes.io/instance: 'steelyard'
      app.kubernetes.io/component: worker
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector: {}
      ports: [{ port: 7421 }]
  egress:
    - ports: [{ port: 53, protocol: UDP }, { port: 53, protocol: TCP }]
    - ports:
        - port: 4222
      to:
        - podSelector:
            matchLabels:
              app.kubernetes.io/component: nats
              app.kubernetes.io/instance: steelyard
              app.kubernetes.io/name: steelyard

---
# Source: steelyard/templates/network-policies.yaml
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: steelyard-calibrator
  namespace: 'steelyard'
  labels:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: calibrator
    app.kubernetes.io/version: '0.1.0'
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: steelyard
      app.kubernetes.io/instance: 'steelyard'
      app.kubernetes.io/component: calibrator
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector: {}
      ports: [{ port: 7421 }]
  egress:
    - ports: [{ port: 53, protocol: UDP }, { port: 53, protocol: TCP }]
    - ports:
        - port: 4222
      to:
        - podSelector:
            matchLabels:
              app.kubernetes.io/component: nats
              app.kubernetes.io/instance: steelyard
              app.kubernetes.io/name: steelyard

---
# Source: steelyard/templates/network-policies.yaml
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: steelyard-nats
  namespace: 'steelyard'
  labels:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: nats
    app.kubernetes.io/version: '0.1.0'
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: steelyard
      app.kubernetes.io/instance: 'steelyard'
      app.kubernetes.io/component: nats
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/instance: steelyard
              app.kubernetes.io/name: steelyard
      ports: [{ port: 4222 }]
    - from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/component: nats
              app.kubernetes.io/instance: steelyard
              app.kubernetes.io/name: steelyard
      ports: [{ port: 6222 }]

---
# Source: steelyard/templates/disruption-budgets.yaml
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: steelyard-coordinator
  namespace: 'steelyard'
  labels:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: coordinator
    app.kubernetes.io/version: '0.1.0'
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: steelyard
      app.kubernetes.io/instance: 'steelyard'
      app.kubernetes.io/component: coordinator

---
# Source: steelyard/templates/disruption-budgets.yaml
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: steelyard-nats
  namespace: 'steelyard'
  labels:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: nats
    app.kubernetes.io/version: '0.1.0'
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: steelyard
      app.kubernetes.io/instance: 'steelyard'
      app.kubernetes.io/component: nats

---
# Source: steelyard/templates/coordinator/rbac.yaml
apiVersion: v1
kind: ServiceAccount
metadata:
  name: steelyard-coordinator
  namespace: 'steelyard'
  labels:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: coordinator
    app.kubernetes.io/version: '0.1.0'

---
# Source: steelyard/templates/nats/config.yaml
apiVersion: v1
kind: ConfigMap
metadata:
  name: steelyard-nats
  namespace: 'steelyard'
  labels:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: nats
    app.kubernetes.io/version: '0.1.0'
data:
  nats.conf: |
    server_name: $SERVER_NAME
    port: 4222
    http_port: 8222
    authorization { user: steelyard, password: $PASSWORD, timeout: 10 }
    tls {
      cert_file: /etc/nats/tls/tls.crt
      key_file: /etc/nats/tls/tls.key
      ca_file: /etc/nats/tls/ca.crt
      timeout: 10
    }
    jetstream {
      store_dir: /data
      max_file_store: 20Gi
      sync_interval: "always"
    }

---
# Source: steelyard/templates/coordinator/rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: steelyard-coordinator
  namespace: 'steelyard'
  labels:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: coordinator
    app.kubernetes.io/version: '0.1.0'
rules:
  - apiGroups: [batch]
    resources: [jobs]
    verbs: [create, list, delete]
  - apiGroups: ['']
    resources: [podtemplates]
    resourceNames: [steelyard-worker, steelyard-calibrator, steelyard-calibrator-gpu]
    verbs: [get]
  # To say why a job waits, or died.
  - apiGroups: ['']
    resources: [pods, events]
    verbs: [list]

---
# Source: steelyard/templates/coordinator/rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: steelyard-coordinator
  namespace: 'steelyard'
  labels:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: coordinator
    app.kubernetes.io/version: '0.1.0'
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: steelyard-coordinator }
subjects:
  - { kind: ServiceAccount, name: steelyard-coordinator, namespace: 'steelyard' }

---
# Source: steelyard/templates/coordinator/service.yaml
apiVersion: v1
kind: Service
metadata:
  name: steelyard
  namespace: 'steelyard'
  labels:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: coordinator
    app.kubernetes.io/version: '0.1.0'
spec:
  type: ClusterIP
  selector:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: coordinator
  ports:
    - { name: grpc, port: 7420, targetPort: grpc }

---
# Source: steelyard/templates/nats/services.yaml
apiVersion: v1
kind: Service
metadata:
  name: steelyard-nats
  namespace: 'steelyard'
  labels:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: nats
    app.kubernetes.io/version: '0.1.0'
spec:
  selector:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: nats
  ports:
    - { name: client, port: 4222, targetPort: client }

---
# Source: steelyard/templates/nats/services.yaml
apiVersion: v1
kind: Service
metadata:
  name: steelyard-nats-peers
  namespace: 'steelyard'
  labels:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: nats
    app.kubernetes.io/version: '0.1.0'
spec:
  clusterIP: None
  # Replicas become ready only after they have found each other.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: nats
  ports:
    - { name: route, port: 6222, targetPort: route }

---
# Source: steelyard/templates/coordinator/deployment.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: steelyard-coordinator
  namespace: 'steelyard'
  labels:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: coordinator
    app.kubernetes.io/version: '0.1.0'
spec:
  replicas: 2
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels:
      app.kubernetes.io/name: steelyard
      app.kubernetes.io/instance: 'steelyard'
      app.kubernetes.io/component: coordinator
  template:
    metadata:
      labels:
        app.kubernetes.io/component: coordinator
        app.kubernetes.io/instance: steelyard
        app.kubernetes.io/name: steelyard
      annotations:
        checksum/tls-names: bbdc78f0f025f6346bd816d3969ea9510a733d2a467eb19410bd0fd076e4c7c0
    spec:
      serviceAccountName: steelyard-coordinator
      # A Service named steelyard would otherwise set STEELYARD_PORT, which is one of the coordinator's settings.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
        fsGroup: 1000
        runAsGroup: 1000
        runAsUser: 1000
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: steelyard
              app.kubernetes.io/instance: 'steelyard'
              app.kubernetes.io/component: coordinator
      containers:
        - name: coordinator
          image: 'steelyard:0.1.0'
          imagePullPolicy: IfNotPresent
          terminationMessagePolicy: FallbackToLogsOnError
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          args: [coordinator]
          env:
            - { name: STEELYARD_LOG_LEVEL, value: info }
            - { name: STEELYARD_OPS_HOST, value: 0.0.0.0 }
            - { name: STEELYARD_OPS_PORT, value: '7421' }
            - name: STEELYARD_NATS_URL
              value: tls://steelyard-nats.steelyard.svc.cluster.local:4222
            - { name: STEELYARD_NATS_USER, value: steelyard }
            - name: STEELYARD_NATS_PASSWORD
              valueFrom:
                secretKeyRef: { name: 'steelyard-auth', key: nats-password }
            - { name: STEELYARD_NATS_CA, value: /etc/steelyard/nats/ca.crt }
            - name: STEELYARD_TOKEN
              valueFrom:
                secretKeyRef: { name: 'steelyard-auth', key: token }
            - { name: STEELYARD_DEADLINE, value: '24' }
            - { name: STEELYARD_HOST, value: '0.0.0.0' }
            - { name: STEELYARD_KEEP, value: '168' }
            - { name: STEELYARD_KUBERNETES, value: 'steelyard' }
            - { name: STEELYARD_LEASE, value: '15' }
            - { name: STEELYARD_MAX_CALIBRATORS, value: '8' }
            - { name: STEELYARD_MAX_GPUS, value: '0' }
            - { name: STEELYARD_MAX_JOBS, value: '100' }
            - { name: STEELYARD_MAX_POD_MEMORY, value: '16Gi' }
            - { name: STEELYARD_MAX_UPLOAD, value: '2000' }
            - { name: STEELYARD_MAX_WORKERS, value: '8' }
            - { name: STEELYARD_RECORDS_PER_CALIBRATOR, value: '1000000' }
            - { name: STEELYARD_REPLICAS, value: '1' }
            - { name: STEELYARD_TASKS_PER_WORKER, value: '16' }
            - { name: STEELYARD_TLS_CERT, value: '/etc/steelyard/tls/tls.crt' }
            - { name: STEELYARD_TLS_KEY, value: '/etc/steelyard/tls/tls.key' }
          ports:
            - { name: grpc, containerPort: 7420 }
            - { name: ops, containerPort: 7421 }
          readinessProbe:
            httpGet: { path: /readyz, port: ops }
            periodSeconds: 3
            timeoutSeconds: 3
          livenessProbe:
            httpGet: { path: /healthz, port: ops }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 12
          resources:
            limits:
              memory: 4Gi
            requests:
              cpu: 250m
              memory: 1Gi
          volumeMounts:
            - { name: scratch, mountPath: /tmp }
            - { name: nats, mountPath: /etc/steelyard/nats, readOnly: true }
            - { name: tls, mountPath: /etc/steelyard/tls, readOnly: true }
      volumes:
        - { name: scratch, emptyDir: {} }
        - name: nats
          projected:
            sources:
              - secret:
                  name: 'steelyard-tls'
                  items:
                    - { key: ca.crt, path: ca.crt }
        - name: tls
          projected:
            sources:
              - secret:
                  name: 'steelyard-tls'
                  items:
                    - { key: tls.crt, path: tls.crt }
                    - { key: tls.key, path: tls.key }

---
# Source: steelyard/templates/nats/stateful-set.yaml
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: steelyard-nats
  namespace: 'steelyard'
  labels:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: nats
    app.kubernetes.io/version: '0.1.0'
spec:
  replicas: 1
  serviceName: steelyard-nats-peers
  podManagementPolicy: Parallel
  persistentVolumeClaimRetentionPolicy:
    whenDeleted: Retain
  selector:
    matchLabels:
      app.kubernetes.io/name: steelyard
      app.kubernetes.io/instance: 'steelyard'
      app.kubernetes.io/component: nats
  template:
    metadata:
      labels:
        app.kubernetes.io/component: nats
        app.kubernetes.io/instance: steelyard
        app.kubernetes.io/name: steelyard
      annotations:
        checksum/config: dbb64548eb4df083dd05805375d6673280606eeff2574738bbd22b8e7c6a2c23
    spec:
      automountServiceAccountToken: false
      # A Service named steelyard would otherwise set STEELYARD_PORT, which is one of the coordinator's settings.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
        fsGroup: 1000
        runAsGroup: 1000
        runAsUser: 1000
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: steelyard
              app.kubernetes.io/instance: 'steelyard'
              app.kubernetes.io/component: nats
      containers:
        - name: nats
          image: 'nats:2.15.1'
          imagePullPolicy: IfNotPresent
          terminationMessagePolicy: FallbackToLogsOnError
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          args: [--config, /etc/nats/config/nats.conf]
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef: { fieldPath: metadata.name }
            - name: RAW_PASSWORD
              valueFrom:
                secretKeyRef: { name: 'steelyard-auth', key: nats-password }
            # NATS parses a variable as configuration, so without quotes 1e5abc would be a broken number.
            - { name: SERVER_NAME, value: "'$(POD_NAME)'" }
            - { name: PASSWORD, value: "'$(RAW_PASSWORD)'" }
            - name: GOMEMLIMIT
              value: 1600MiB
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
            httpGet: { path: '/healthz?js-server-only=true', port: monitor }
            timeoutSeconds: 5
          livenessProbe:
            httpGet: { path: '/healthz?js-enabled-only=true', port: monitor }
            periodSeconds: 30
            timeoutSeconds: 5
          resources:
            limits:
              memory: 2Gi
            requests:
              cpu: 250m
              memory: 512Mi
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: config, mountPath: /etc/nats/config, readOnly: true }
            - { name: tls, mountPath: /etc/nats/tls, readOnly: true }
      volumes:
        - name: config
          configMap: { name: steelyard-nats }
        - name: tls
          projected:
            sources:
              - secret:
                  name: 'steelyard-tls'
                  items:
                    - { key: tls.crt, path: tls.crt }
                    - { key: tls.key, path: tls.key }
                    - { key: ca.crt, path: ca.crt }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 20Gi }

---
# Source: steelyard/templates/pod-templates.yaml
apiVersion: v1
kind: PodTemplate
metadata:
  name: steelyard-calibrator
  namespace: 'steelyard'
  labels:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: calibrator
    app.kubernetes.io/version: '0.1.0'
template:
  metadata:
    labels:
      app.kubernetes.io/component: calibrator
      app.kubernetes.io/instance: steelyard
      app.kubernetes.io/name: steelyard
  spec:
    automountServiceAccountToken: false
    # A Service named steelyard would otherwise set STEELYARD_PORT, which is one of the coordinator's settings.
    enableServiceLinks: false
    securityContext:
      runAsNonRoot: true
      seccompProfile: { type: RuntimeDefault }
      fsGroup: 1000
      runAsGroup: 1000
      runAsUser: 1000
    containers:
      - name: calibrator
        image: 'steelyard:0.1.0'
        imagePullPolicy: IfNotPresent
        terminationMessagePolicy: FallbackToLogsOnError
        securityContext:
          allowPrivilegeEscalation: false
          readOnlyRootFilesystem: true
          capabilities: { drop: [ALL] }
        args: [calibrator]
        env:
          - { name: STEELYARD_LOG_LEVEL, value: info }
          - { name: STEELYARD_OPS_HOST, value: 0.0.0.0 }
          - { name: STEELYARD_OPS_PORT, value: '7421' }
          - name: STEELYARD_NATS_URL
            value: tls://steelyard-nats.steelyard.svc.cluster.local:4222
          - { name: STEELYARD_NATS_USER, value: steelyard }
          - name: STEELYARD_NATS_PASSWORD
            valueFrom:
              secretKeyRef: { name: 'steelyard-auth', key: nats-password }
          - { name: STEELYARD_NATS_CA, value: /etc/steelyard/nats/ca.crt }
        ports:
          - { name: ops, containerPort: 7421 }
        readinessProbe:
          httpGet: { path: /readyz, port: ops }
          periodSeconds: 3
          timeoutSeconds: 3
        resources:
          requests:
            cpu: '1'
        volumeMounts:
          - { name: scratch, mountPath: /tmp }
          - { name: nats, mountPath: /etc/steelyard/nats, readOnly: true }
    volumes:
      - { name: scratch, emptyDir: {} }
      - name: nats
        projected:
          sources:
            - secret:
                name: 'steelyard-tls'
                items:
                  - { key: ca.crt, path: ca.crt }

---
# Source: steelyard/templates/pod-templates.yaml
apiVersion: v1
kind: PodTemplate
metadata:
  name: steelyard-worker
  namespace: 'steelyard'
  labels:
    app.kubernetes.io/name: steelyard
    app.kubernetes.io/instance: 'steelyard'
    app.kubernetes.io/component: worker
    app.kubernetes.io/version: '0.1.0'
template:
  metadata:
    labels:
      app.kubernetes.io/component: worker
      app.kubernetes.io/instance: steelyard
      app.kubernetes.io/name: steelyard
  spec:
    automountServiceAccountToken: false
    # A Service named steelyard would otherwise set STEELYARD_PORT, which is one of the coordinator's settings.
    enableServiceLinks: false
    securityContext:
      runAsNonRoot: true
      seccompProfile: { type: RuntimeDefault }
      fsGroup: 1000
      runAsGroup: 1000
      runAsUser: 1000
    containers:
      - name: worker
        image: 'steelyard:0.1.0'
        imagePullPolicy: IfNotPresent
        terminationMessagePolicy: FallbackToLogsOnError
        securityContext:
          allowPrivilegeEscalation: false
          readOnlyRootFilesystem: true
          capabilities: { drop: [ALL] }
        args: [worker]
        env:
          - { name: STEELYARD_LOG_LEVEL, value: info }
          - { name: STEELYARD_OPS_HOST, value: 0.0.0.0 }
          - { name: STEELYARD_OPS_PORT, value: '7421' }
          - name: STEELYARD_NATS_URL
            value: tls://steelyard-nats.steelyard.svc.cluster.local:4222
          - { name: STEELYARD_NATS_USER, value: steelyard }
          - name: STEELYARD_NATS_PASSWORD
            valueFrom:
              secretKeyRef: { name: 'steelyard-auth', key: nats-password }
          - { name: STEELYARD_NATS_CA, value: /etc/steelyard/nats/ca.crt }
        ports:
          - { name: ops, containerPort: 7421 }
        readinessProbe:
          httpGet: { path: /readyz, port: ops }
          periodSeconds: 3
          timeoutSeconds: 3
        resources:
          requests:
            cpu: '1'
        volumeMounts:
          - { name: scratch, mountPath: /tmp }
          - { name: nats, mountPath: /etc/steelyard/nats, readOnly: true }
    volumes:
      - { name: scratch, emptyDir: {} }
      - name: nats
        projected:
          sources:
            - secret:
                name: 'steelyard-tls'
                items:
                  - { key: ca.crt, path: ca.crt }
