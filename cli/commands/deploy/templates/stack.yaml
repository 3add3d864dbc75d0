# Written by `cotrack deploy`. Put your changes in a second file, and give both with -c.
#
#   docker stack deploy -c stack.yaml {{deployment}}
version: "3.8"

x-node: &node
  image: "{{image}}"
  read_only: true
  cap_drop: [ALL]
  volumes: ["results:/results"]
  # Docker may leave the name of a node that is down unanswered. Ask again after 1 s, not 5.
  environment: {RES_OPTIONS: "timeout:1"}

x-deploy: &deploy
  endpoint_mode: dnsrr # Straight to the container: there is nothing to balance.
  restart_policy:
    {{#realtime}}
    condition: on-failure
    delay: 1s
    {{/realtime}}
    {{^realtime}}
    condition: none # A lockstep node cannot rejoin its run.
    {{/realtime}}

# Swarm hides a task from its neighbours until it is healthy, and kills one that is not. So the
# check asks only that the node answers, and is patient with one that is busy learning.
x-health: &health
  {{#realtime}}
  interval: 1s # A restarted agent gives its plant no input until the first check has passed.
  retries: 14
  {{/realtime}}
  {{^realtime}}
  interval: 5s
  retries: 6
  {{/realtime}}
  timeout: 30s
  start_period: 30s

services:
  {{#nodes}}
  "{{name}}":
    <<: *node
    command: [{{#agent}}cotrack-agent, "--name={{name}}"{{/agent}}{{^agent}}cotrack-leader{{/agent}}, /scenario.yaml, --key=/run/secrets/key,
              --out=/results, --supervised{{#realtime}}, --stay-down{{/realtime}}]
    healthcheck:
      <<: *health
      test: [CMD, cotrack, health, "--name={{name}}", /scenario.yaml, --key=/run/secrets/key, --alive]
    configs:
      - {source: "{{name}}-{{checksum}}", target: /scenario.yaml}
    secrets:
      - {source: "{{name}}-{{checksum}}", target: key, uid: "10001", gid: "10001", mode: 0400}
    networks:
      links: {aliases: ["{{host}}"]}
      {{#outside_plant}}
      default: {}
      {{/outside_plant}}
    deploy:
      <<: *deploy
      {{#machine}}
      placement:
        constraints: ["node.{{#numeric}}labels.cotrack.address{{/numeric}}{{^numeric}}hostname{{/numeric}} == {{machine}}"]
      {{/machine}}

  {{/nodes}}
networks:
  links: {driver: overlay, internal: true, attachable: true}

volumes:
  results: {}

# Swarm never changes a config or a secret, so each is named after the node's file, which also
# holds the public key.
configs:
  {{#nodes}}
  "{{name}}-{{checksum}}": {file: "./nodes/{{name}}.yaml"}
  {{/nodes}}

secrets:
  {{#nodes}}
  "{{name}}-{{checksum}}": {file: "./keys/{{name}}.key"}
  {{/nodes}}
