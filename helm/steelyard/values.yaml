# docs/kubernetes.md explains how to install, size, upgrade and back up.

# The start of every resource's name. Default: the release's name, with "-steelyard" unless it has that.
fullnameOverride: ''
clusterDomain: cluster.local
# debug, info, warn or error.
logLevel: info

# Built from deploy/Containerfile. Put your registry in front of the name.
image:
  repository: steelyard
  # Default: the chart's appVersion.
  tag: ''
  pullPolicy: IfNotPresent
# Names of Secrets for a private registry.
imagePullSecrets: []

# Who every pod runs as. Set these to null where the platform assigns them, as OpenShift does.
identity:
  runAsUser: 1000
  runAsGroup: 1000
  fsGroup: 1000

auth:
  # A Secret of your own, with the keys `token` (one to a line), `nats-password` and, for three NATS replicas,
  # `nats-route-password`. Default: they are generated once, and kept across upgrades.
  existingSecret: ''

# TLS on the gRPC API, and to and between the chart's NATS servers.
tls:
  enabled: true
  # A Secret of your own, with `tls.crt`, `tls.key` and `ca.crt`, as cert-manager makes. Default: an authority
  # and a certificate are generated once, good for ten years.
  existingSecret: ''
  # More DNS names for the generated certificate, such as that of a load balancer.
  extraNames: []

coordinator:
  # They serve side by side, so with two an upgrade or a drained node interrupts nothing.
  replicas: 2
  # How long ended jobs, their results and uploaded files are kept.
  keepHours: 168
  # Jobs that have not ended. Past it, submissions are refused.
  maxJobs: 100
  maxUploadMiB: 2000
  # How long a silent worker or calibrator keeps its work. Raise it if pods are often short of CPU.
  leaseSeconds: 15
  service:
    type: ClusterIP
    port: 7420
    annotations: {}
  # A coordinator reads each submitted survey, and writes each finished run.
  resources:
    requests: { cpu: 250m, memory: 1Gi }
    limits: { memory: 4Gi }
  # These go into the pod as they are. The workers, calibrators, gpu and nats blocks take the same.
  nodeSelector: {}
  tolerations: []
  affinity: {}
  priorityClassName: ''
  podAnnotations: {}
  podLabels: {}
  env: []

# For the Kubernetes Jobs that are made for each submitted job.
jobs:
  # No pod asks for more. A job is spread over more calibrators to stay within it, or else refused.
  maxPodMemory: 16Gi
  # A stage that takes longer fails, counting any wait for nodes but not the time in a Kueue queue.
  deadlineHours: 24
  # A Kueue LocalQueue. The Jobs are then labelled for it, and made suspended.
  queue: ''

workers:
  # A job gets one for each `tasksEach` tasks (a task is a batch of households in a state), up to `max`.
  max: 8
  tasksEach: 16
  # Above 0, this many run all the time and serve every job, and no Jobs of workers are made.
  standing: 0
  # Leave memory out to have it worked out from each job's size.
  resources:
    requests: { cpu: '1' }

calibrators:
  # A job gets one for each `recordsEach` records, up to `max` and to its number of states. California is an
  # eighth of the nation and cannot be split, so more than 8 gain little.
  max: 8
  recordsEach: 1000000
  # Above 0, this many run all the time and fit every job but those with `device: cuda`.
  standing: 0
  # Leave memory out to have it worked out from each job's size.
  resources:
    requests: { cpu: '1' }

# Calibrators for jobs with `device: cuda`.
gpu:
  # The most GPUs for one job, one to a calibrator. With 0, such jobs are refused.
  max: 0
  # Built from deploy/Containerfile.cuda.
  image:
    repository: steelyard-cuda
    tag: ''
    pullPolicy: IfNotPresent
  # What the device plugin calls a GPU, or a slice of one.
  resourceName: nvidia.com/gpu
  runtimeClassName: ''
  nodeSelector: {}
  tolerations:
    - { key: nvidia.com/gpu, operator: Exists, effect: NoSchedule }
  resources:
    requests: { cpu: '2' }

# NATS holds every job's state, inputs, checkpoints and results.
nats:
  # 1, or 3 to carry on when a node is lost. It cannot be changed once installed.
  replicas: 1
  image:
    repository: nats
    tag: 2.15.1
    pullPolicy: IfNotPresent
  storage:
    # For each replica.
    size: 20Gi
    # Default: the cluster's default class.
    className: ''
    # Whether the volumes outlive `helm uninstall`. A later install of the same name picks them up.
    keep: true
  # How often writes reach the disk. A time, such as 10s, is faster, but a power cut can then lose that much.
  syncInterval: always
  resources:
    requests: { cpu: 250m, memory: 512Mi }
    limits: { memory: 2Gi }
  # Keep this near 80% of the memory limit, which Go's garbage collector cannot see.
  env:
    - { name: GOMEMLIMIT, value: 1600MiB }
  # A NATS of your own (2.12.5 or later, with JetStream) in place of the chart's. Of the values above, only
  # `replicas` then applies, as the number of copies of each stream.
  external:
    # nats://HOST:PORT or tls://HOST:PORT. Several may be given, with commas.
    url: ''
    # none, or the Secret's key to log in with: token, password (with `user`) or creds.
    auth: none
    user: ''
    secret: ''
    # A Secret with `ca.crt`, if the system's authorities did not sign the server's certificate.
    caSecret: ''
    # A Secret with `tls.crt` and `tls.key`, if the server asks for a client certificate.
    clientCertSecret: ''

# NATS takes calls only from this release, and workers and calibrators can call only NATS and DNS.
networkPolicy:
  enabled: true
  # Who may call the API, as NetworkPolicy peers. Default: pods in this namespace. `kubectl port-forward` is
  # not affected.
  clients:
    - podSelector: {}
  # Who may read metrics. Default: pods in this namespace.
  monitors:
    - podSelector: {}
  # Where an external NATS is. Default: any address, on the ports in its URL.
  externalNats: []

# For the Prometheus Operator.
serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}
