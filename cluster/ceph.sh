#!/usr/bin/env bash
# Runs Ceph's monitor, its OSD or its S3 gateway. Start them in that order.
set -euo pipefail
# shellcheck source=cluster/common.sh
source "$(dirname "$0")/common.sh"

# The folder holds keys.
umask 077
enter ceph
monitor="[v2:$CLUSTER_HOST:${CEPH_MON_PORT:?}]"
common=(--conf "$CLUSTER_CONF/ceph.conf" --mon-host "$monitor")

# Each store is made aside and then moved, so that a start that is cut short can be repeated.
make_monitor() {
  rm -rf mon.new keyring monmap
  ceph-authtool --create-keyring keyring --gen-key --name mon. --cap mon 'allow *'
  ceph-authtool keyring --gen-key --name client.admin --cap mon 'allow *' --cap osd 'allow *'
  ceph-authtool keyring --gen-key --name osd.0 --cap mon 'allow profile osd' --cap osd 'allow *'
  monmaptool --create --addv a "$monitor" monmap
  ceph-mon "${common[@]}" --id a --mkfs --mon-data mon.new --monmap monmap
  echo "$monitor" >mon.new/address
  mv mon.new mon
}

# A monitor listens where its map says, whatever it is told.
move_monitor() {
  ceph-mon "${common[@]}" --id a --extract-monmap monmap
  monmaptool --rm a monmap
  monmaptool --addv a "$monitor" monmap
  ceph-mon "${common[@]}" --id a --inject-monmap monmap
  echo "$monitor" >mon/address
}

make_osd() {
  # There is only one OSD, so any fixed id will do; with the same one, "create" can be repeated.
  local uuid=5d7c0000-0000-4000-8000-000000000000
  rm -rf osd.new
  mkdir osd.new
  ceph "${common[@]}" osd create "$uuid" 0
  ceph-osd "${common[@]}" --id 0 --mkfs --osd-data osd.new --osd-uuid "$uuid"
  mv osd.new osd
}

# Ceph makes up the keys, so that they are on no command line.
make_user() {
  local user=(radosgw-admin "${common[@]}" --uid harness user)
  # It exists if an earlier start was cut short just here.
  "${user[@]}" create --display-name harness >s3-user.new || "${user[@]}" info >s3-user.new
  mv s3-user.new s3-user.json
}

case "${1:-}" in
  mon)
    [[ -d mon ]] || make_monitor
    [[ "$(<mon/address)" == "$monitor" ]] || move_monitor
    exec ceph-mon "${common[@]}" -f --id a
    ;;
  osd)
    [[ -d osd ]] || make_osd
    exec ceph-osd "${common[@]}" -f --id 0 --public-addr "$CLUSTER_HOST" --cluster-addr "$CLUSTER_HOST"
    ;;
  gateway)
    [[ -f s3-user.json ]] || make_user
    # The gateway sends head and body apart. Without tcp_nodelay, each body waits 40 ms for an ACK.
    exec radosgw "${common[@]}" -f \
      --rgw-frontends "beast endpoint=${S3_HOST:-$CLUSTER_HOST}:${S3_PORT:?} tcp_nodelay=1"
    ;;
  *) unknown_service "mon | osd | gateway" ;;
esac
