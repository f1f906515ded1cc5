# One machine: PostgreSQL, two web nodes, a clock, a queue and nginx. See docs/deployment.md.
name: tieline

x-tieline: &tieline
  build:
    context: ..
    dockerfile: Containerfile
  restart: unless-stopped
  init: true
  cap_drop: [ALL]
  env_file: /etc/tieline/env
  environment:
    DATABASE_URL: postgresql://tieline:${DATABASE_PASSWORD:?}@database/tieline
    TIELINE_PROXIES: 10.0.0.10
  volumes:
    - /etc/tieline/signing.p12:/etc/tieline/signing.p12:ro

x-web: &web
  <<: *tieline
  command: [serve, --host, 0.0.0.0, --workers, "2"]
  depends_on:
    database: {condition: service_healthy}
  healthcheck:
    test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
    interval: 10s
    start_period: 5m  # the first migration

x-background: &background
  <<: *tieline
  stop_grace_period: 90s  # the longest job
  depends_on:
    web1: {condition: service_healthy}

services:
  database:
    image: postgres:15
    restart: unless-stopped
    # Statements and the details of errors can quote sealed bids.
    command: [postgres, -c, log_min_error_statement=panic, -c, log_error_verbosity=terse]
    environment:
      POSTGRES_USER: tieline
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=tieline]
      interval: 5s
  web1:
    <<: *web
    networks: {default: {ipv4_address: 10.0.0.11}}
  web2:
    <<: *web
    networks: {default: {ipv4_address: 10.0.0.12}}
  clock:
    <<: *background
    command: [clock]
  queue:
    <<: *background
    command: [qcluster]
    cpu_shares: 256  # PDFs must not slow bids or gates
  proxy:
    image: nginx:stable
    restart: unless-stopped
    ports: ["443:443"]
    networks: {default: {ipv4_address: 10.0.0.10}}
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro
      - /etc/tieline/tls.pem:/etc/tieline/tls.pem:ro
      - /etc/tieline/tls.key:/etc/tieline/tls.key:ro

networks:
  default:
    ipam:
      config: [{subnet: 10.0.0.0/24, ip_range: 10.0.0.128/25}]

volumes:
  database:
