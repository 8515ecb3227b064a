# A standing cluster on one machine, with its API on 127.0.0.1:7420. From the project's root:
#
#   export STEELYARD_TOKEN=$(openssl rand -hex 20) STEELYARD_NATS_TOKEN=$(openssl rand -hex 20)
#   docker compose -f deploy/compose.yaml up --build
name: steelyard

x-nats: &nats
  STEELYARD_NATS_URL: nats://nats:4222
  STEELYARD_NATS_TOKEN: ${STEELYARD_NATS_TOKEN:?set it to a long random word}

x-locked-down: &locked-down
  read_only: true
  cap_drop: [ALL]
  security_opt: [no-new-privileges:true]
  restart: unless-stopped

x-process: &process
  <<: *locked-down
  build: { context: .., dockerfile: deploy/Containerfile }
  environment: *nats
  volumes: [/tmp]
  depends_on: [nats]
  stop_grace_period: 30s

services:
  nats:
    <<: *locked-down
    image: nats:2.15.1
    command: [--jetstream, --store_dir=/data, '--auth=${STEELYARD_NATS_TOKEN}']
    volumes: [nats:/data]

  coordinator:
    <<: *process
    command: [coordinator, --host=0.0.0.0]
    environment:
      <<: *nats
      STEELYARD_TOKEN: ${STEELYARD_TOKEN:?set it to a long random word}
    ports: ['127.0.0.1:7420:7420']

  worker:
    <<: *process
    command: [worker]
    deploy: { replicas: 2 }

  calibrator:
    <<: *process
    command: [calibrator]
    deploy: { replicas: 2 }

volumes:
  nats:
