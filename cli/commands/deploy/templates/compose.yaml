# Written by `cotrack deploy`, for Compose 1.29 or later. Put changes in compose.override.yaml.
#
#   docker compose up -d
#   docker cp "$(docker compose ps -aq leader):/results" . && cotrack report results

x-node: &node
  image: "{{image}}"
  # The entrypoint reads the secrets, whoever owns them here, copies them to /dev/shm, and gives up
  # root and these capabilities before it starts cotrack.
  user: root
  cap_drop: [ALL]
  cap_add: [DAC_OVERRIDE, SETGID, SETUID]
  security_opt: ["no-new-privileges:true"]
  read_only: true
  # Docker may leave the name of a node that is down unanswered. Ask again after 1 s, not 5.
  environment: {RES_OPTIONS: "timeout:1"}

x-health: &health
  interval: 5s
  timeout: 30s
  retries: 2
  # Well under network.timeout_s, or an agent that waits in vain restarts before it turns unhealthy.
  start_period: 10s

services:
  {{#nodes}}
  "{{name}}":
    <<: *node
    hostname: "{{host}}"
    {{#realtime}}
    restart: {{#runs_until_stopped}}unless-stopped{{/runs_until_stopped}}{{^runs_until_stopped}}on-failure{{/runs_until_stopped}}
    {{/realtime}}
    {{^realtime}}
    restart: "no" # A lockstep node cannot rejoin its run.
    {{/realtime}}
    command: [{{#agent}}cotrack-agent, "--name={{name}}"{{/agent}}{{^agent}}cotrack-leader{{/agent}}, /dev/shm/scenario.yaml, --key=/dev/shm/key,
              --out=/results, --supervised{{#realtime}}{{^runs_until_stopped}}, --stay-down{{/runs_until_stopped}}{{/realtime}}]
    healthcheck:
      <<: *health
      test: [CMD, cotrack-entrypoint, cotrack, health, "--name={{name}}", /dev/shm/scenario.yaml,
             --key=/dev/shm/key]
    secrets:
      - {source: "{{name}}.yaml", target: scenario.yaml}
      - {source: "{{name}}.key", target: key}
    volumes: ["results:/results"]
    labels: {cotrack.checksum: "{{checksum}}"}
    networks: [links{{#outside_plant}}, default{{/outside_plant}}]
    {{#outside_plant}}
    extra_hosts: ["host.docker.internal:host-gateway"]
    {{/outside_plant}}

  {{/nodes}}
  {{#page}}
  "{{page_service}}":
    <<: *node
    restart: unless-stopped
    command: [cotrack, watch, /dev/shm/scenario.yaml, --key=/dev/shm/key, --listen=0.0.0.0,
              --port=8080{{#control}}, --control, --operator-key=/dev/shm/operator.key{{/control}}]
    ports: ["127.0.0.1:${COTRACK_WATCH_PORT:-8080}:8080"]
    healthcheck:
      <<: *health
      test: [CMD, cotrack-entrypoint, bash, -c,
             'exec <>/dev/tcp/127.0.0.1/8080 && printf "GET / HTTP/1.0\r\n\r\n" >&0 && head -n 1 | grep 200']
    secrets:
      - {source: "{{name}}.yaml", target: scenario.yaml}
      - {source: "{{name}}.key", target: key}
      {{#control}}
      - {source: tell.operator.key, target: operator.key}
      {{/control}}
    labels: {cotrack.checksum: "{{checksum}}"}
    networks: [links, default] # An internal network publishes no ports.
    dns: 127.0.0.1 # The name of a node that is down is not looked for outside.

  {{/page}}
networks:
  links: {internal: true}

volumes:
  results: {}

secrets:
  {{#nodes}}
  "{{name}}.yaml": {file: "./nodes/{{name}}.yaml"}
  "{{name}}.key": {file: "./keys/{{name}}.key"}
  {{/nodes}}
  {{#page}}
  "{{name}}.yaml": {file: "./nodes/{{name}}.yaml"}
  "{{name}}.key": {file: "./keys/{{name}}.key"}
  {{/page}}
  {{#control}}
  tell.operator.key: {file: ./keys/tell.operator.key}
  {{/control}}
