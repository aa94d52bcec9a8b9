#!/usr/bin/env bash
# Has a real OpenSearch of five nodes rebalance and then drain by the waves that restructure prints. The cluster has
# zones, an index filter, a shard limit and an index that auto-expands. No wave may be rejected, and no document lost.
# Needs curl, jq, 3 GB of memory, and OpenSearch with its Java, as `micromamba create -p DIR opensearch=3.5.0` installs
# them. Usage: tests/opensearch.sh DIR [BINARY]
set -euo pipefail
prefix=$(realpath "$1")
cd "$(dirname "$0")/.."
[ $# -gt 1 ] || cargo build --quiet
restructure=$(realpath "${2:-target/debug/restructure}")

work=$(mktemp -d)
servers=()
clean_up() {
  if [ ${#servers[@]} -gt 0 ]; then
    kill -KILL "${servers[@]}" 2>/dev/null || true
    wait "${servers[@]}" 2>/dev/null || true
  fi
  rm -rf "$work"
}
trap clean_up EXIT
cd "$work"

fail() { echo "failed: $1" >&2; tail -n 5 ./*.log >&2; exit 1; }
call() { curl --silent --show-error --fail-with-body --noproxy '*' -X "$1" "http://127.0.0.1:29201/$2" -H 'Content-Type: application/json' "${@:3}"; }
eventually() {
  for _ in $(seq 300); do
    if "$@" >/dev/null 2>&1; then return; fi
    sleep 1
  done
  fail "$*"
}
settle() { eventually call GET "_cluster/health?wait_for_status=green&wait_for_no_relocating_shards=true&wait_for_nodes=$1&wait_for_events=languid"; }

# OpenSearch wants a folder for plugins, and refuses to run as root.
cp -r "$(dirname "$(dirname "$(find "$prefix" -name 'opensearch-[0-9]*.jar' -path '*/lib/opensearch-*' | head -n 1)")")" home
mkdir -p home/plugins home/logs
as_a_user=()
[ "$(id -u)" -ne 0 ] || as_a_user=(setpriv --reuid=65534 --regid=65534 --clear-groups)
start() {
  local number=$1 zone=$2 disk=$3
  ! (exec 3<>"/dev/tcp/127.0.0.1/2920$number") 2>/dev/null || fail "port 2920$number is taken"
  cp -r home/config "config$number"
  cat >"config$number/opensearch.yml" <<END
node.name: n$number
node.attr.zone: $zone
node.attr.disk: $disk
path.data: $work/data$number
path.logs: $work/logs$number
network.host: 127.0.0.1
http.port: 2920$number
transport.port: 2930$number
discovery.seed_hosts: ["127.0.0.1:29301"]
cluster.initial_cluster_manager_nodes: [n1]
cluster.routing.allocation.awareness.attributes: zone
cluster.routing.allocation.disk.threshold_enabled: false
cluster.routing.rebalance.enable: none
END
  [ "$(id -u)" -ne 0 ] || chown -R 65534 "$work"
  OPENSEARCH_JAVA_HOME="$prefix/lib/jvm" OPENSEARCH_PATH_CONF="$work/config$number" \
    OPENSEARCH_JAVA_OPTS='-Xms400m -Xmx400m -XX:TieredStopAtLevel=1 -Djava.net.preferIPv4Stack=true' \
    "${as_a_user[@]}" home/bin/opensearch >"n$number.log" 2>&1 &
  servers+=($!)
}

start 1 a ssd
start 2 b ssd
start 3 c hdd
settle 3

declare -A documents=([logs]=6000 [orders]=2400 [fast]=900 [limited]=600 [everywhere]=50)
create() {
  call PUT "$1" --data "{\"settings\": {$2}}" >/dev/null
  seq "${documents[$1]}" | awk '{ printf "{\"index\": {\"_id\": %d}}\n{\"text\": \"document %d of many\"}\n", $1, $1 }' >bulk.json
  call POST "$1/_bulk?refresh=true" --data-binary @bulk.json | jq -e '.errors | not' >/dev/null
}
create logs '"number_of_shards": 12, "number_of_replicas": 1'
create orders '"number_of_shards": 6, "number_of_replicas": 2'
create fast '"number_of_shards": 4, "number_of_replicas": 1, "routing.allocation.require.disk": "ssd"'
create limited '"number_of_shards": 2, "number_of_replicas": 1, "routing.allocation.total_shards_per_node": 2'
create everywhere '"number_of_shards": 1, "auto_expand_replicas": "0-all"'
settle 3
call POST _flush >/dev/null

import() {
  for list in shards allocation nodeattrs nodes; do call GET "_cat/$list?format=json&bytes=b" >$list.json; done
  call GET '_cluster/settings?include_defaults' >cluster-settings.json
  call GET '_settings?expand_wildcards=all' >index-settings.json
  "$restructure" import opensearch shards.json --allocation allocation.json --nodeattrs nodeattrs.json --nodes nodes.json \
    --settings cluster-settings.json --settings index-settings.json "$@" >cluster.json
}
# The plan is saved once. Each wave is then the first of those that a fresh import leaves of it.
carry_out() {
  import "$@"
  "$restructure" rollout cluster.json --per-slot 2 --json >plan.json
  local planned made=0
  planned=$(jq '.waves | length' plan.json)
  [ "$planned" -gt 1 ] || fail "the plan should take several waves"
  while "$restructure" rollout cluster.json --solution plan.json --emit opensearch >waves.txt 2>notes.txt || fail "$(cat notes.txt)"; [ -s waves.txt ]; do
    [ "$(wc -l <waves.txt)" -eq $((planned - made)) ] || fail "after $made of $planned waves, $(wc -l <waves.txt) are left"
    head -n 1 waves.txt | call POST '_cluster/reroute?metric=version' --data-binary @- >answer.json || fail "rejected: $(cat answer.json)"
    settle 5
    made=$((made + 1))
    import "$@" 2>/dev/null
  done
  echo "$made waves were accepted"
}
count_on() { call GET '_cat/shards?format=json' | jq "map(select(.node == \"$1\" and .index != \"${2:-}\")) | length"; }

start 4 a hdd
start 5 b ssd
settle 5
carry_out
[ "$(count_on n4)" -gt 5 ] && [ "$(count_on n5)" -gt 5 ] || fail "the new nodes got too little"

carry_out --drain n2
[ "$(count_on n2 everywhere)" -eq 0 ] || fail "n2 still has shards"
call PUT _cluster/settings --data '{"persistent": {"cluster.routing.allocation.exclude._name": "n2"}}' >/dev/null
is_empty() { [ "$(count_on n2)" -eq 0 ]; }
eventually is_empty
# What is read now cannot come from n2.
kill "${servers[1]}"
wait "${servers[1]}" || true
settle 4
for index in "${!documents[@]}"; do
  call GET "$index/_search?size=10000&_source=false" | jq -r '.hits.hits[]._id' | sort -n >read.txt
  seq "${documents[$index]}" | cmp - read.txt || fail "documents of $index are lost"
done
echo "ok: the cluster was balanced and n2 drained, and every document is there"
