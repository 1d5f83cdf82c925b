# Run deploy/make-secrets once, and then: docker compose -f deploy/compose.yaml up --build
name: mergerlab

x-program: &program
  image: mergerlab
  pull_policy: never
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 35s
  secrets: [api-keys, tls.crt, tls.key]

x-service: &service
  <<: *program
  depends_on:
    postgres: {condition: service_healthy}
  environment:
    MERGERLAB_DATABASE: postgres://mergerlab:${POSTGRES_PASSWORD:?run deploy/make-secrets}@postgres:5432/mergerlab?sslmode=disable
    OTEL_EXPORTER_OTLP_ENDPOINT: http://collector:4318

services:
  gateway:
    <<: *program
    build: {context: .., dockerfile: deploy/Dockerfile}
    pull_policy: build
    environment:
      OTEL_EXPORTER_OTLP_ENDPOINT: http://collector:4318
    ports: ["127.0.0.1:8080:8080"]
    command:
      - serve
      - gateway
      - --http=:8080
      - --platform=platform:9091
      - --dynamicmerger=dynamicmerger:9092
      - --auction=auction:9093
      - --retail=retail:9094
      - --service-tls-ca=/run/secrets/tls.crt
      - --api-keys=/run/secrets/api-keys
      - --tls-cert=/run/secrets/tls.crt
      - --tls-key=/run/secrets/tls.key

  platform:
    <<: *service
    ports: ["127.0.0.1:9091:9091"]
    command:
      - serve
      - platform
      - --grpc=:9091
      - --metrics=:9191
      - --api-keys=/run/secrets/api-keys
      - --tls-cert=/run/secrets/tls.crt
      - --tls-key=/run/secrets/tls.key

  dynamicmerger:
    <<: *service
    ports: ["127.0.0.1:9092:9092"]
    command:
      - serve
      - dynamicmerger
      - --grpc=:9092
      - --metrics=:9192
      - --api-keys=/run/secrets/api-keys
      - --tls-cert=/run/secrets/tls.crt
      - --tls-key=/run/secrets/tls.key

  auction:
    <<: *service
    ports: ["127.0.0.1:9093:9093"]
    command:
      - serve
      - auction
      - --grpc=:9093
      - --metrics=:9193
      - --api-keys=/run/secrets/api-keys
      - --tls-cert=/run/secrets/tls.crt
      - --tls-key=/run/secrets/tls.key

  retail:
    <<: *service
    ports: ["127.0.0.1:9094:9094"]
    command:
      - serve
      - retail
      - --grpc=:9094
      - --metrics=:9194
      - --api-keys=/run/secrets/api-keys
      - --tls-cert=/run/secrets/tls.crt
      - --tls-key=/run/secrets/tls.key

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: mergerlab
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run deploy/make-secrets}
    volumes: ["jobs:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=mergerlab]
      interval: 2s
      retries: 30

  collector:
    image: otel/opentelemetry-collector:0.120.0
    restart: unless-stopped
    command: [--config=/etc/collector.yaml]
    volumes: ["./collector.yaml:/etc/collector.yaml:ro"]

  # Traces are at http://127.0.0.1:16686, and are kept in memory.
  jaeger:
    image: jaegertracing/jaeger:2.3.0
    restart: unless-stopped
    environment:
      JAEGER_LISTEN_HOST: 0.0.0.0
    ports: ["127.0.0.1:16686:16686"]

volumes:
  jobs: {}

secrets:
  api-keys: {file: secrets/api-keys}
  tls.crt: {file: secrets/tls.crt}
  tls.key: {file: secrets/tls.key}
